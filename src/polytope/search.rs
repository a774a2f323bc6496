//! Branch and bound, for a lattice point that covers one marking and none of some others.

use num_integer::Integer;

use super::tableau::{Bounds, FAR, Tableau};
use super::{Point, Work};
use crate::limits::Stop;

/// The points of `start` plus a lattice that are not negative. They are finitely many, so none of
/// them covers another, and to leave one out is to leave out all that cover it.
#[derive(Clone)]
pub(super) struct Region {
    pub tableau: Tableau,
    pub start: Point,
}

impl Region {
    /// [`Stop::Size`] if the points are infinitely many.
    pub fn new(tableau: Tableau, start: Point, work: &mut Work) -> Result<Self, Stop> {
        let mut rays = Self { tableau: tableau.clone(), start: vec![0; start.len()] };
        rays.tableau.add_sum(0..start.len())?;
        let mut bounds = rays.bounds(&rays.start);
        bounds[tableau.rows.len()].0 = 1;
        if rays.tableau.satisfy(&bounds, work)? {
            Err(Stop::Size)
        } else {
            Ok(Self { tableau, start })
        }
    }

    fn bounds(&self, least: &[i128]) -> Bounds {
        let mut bounds: Bounds =
            least.iter().zip(&self.start).map(|(n, start)| (n - start, FAR)).collect();
        bounds.resize(self.tableau.rows.len(), (-FAR, FAR));
        bounds
    }

    pub fn find(
        &mut self,
        least: &[i128],
        avoided: &[Point],
        work: &mut Work,
    ) -> Result<Option<Point>, Stop> {
        self.find_within(self.bounds(least), avoided, work)
    }

    /// The largest sum of the places, by doubling and then halving the step. The start is not avoided.
    pub fn maximum(
        &self,
        places: &[usize],
        avoided: &[Point],
        work: &mut Work,
    ) -> Result<i128, Stop> {
        let mut region = self.clone();
        region.tableau.add_sum(places.iter().copied())?;
        let sum = |point: &Point| places.iter().map(|&p| point[p]).sum::<i128>();
        let (mut reached, mut excluded, mut step) = (sum(&self.start), FAR, 1);
        while reached + 1 < excluded {
            let tried = reached + step.min((excluded - reached) / 2);
            let mut bounds = region.bounds(&vec![0; self.start.len()]);
            bounds[self.tableau.rows.len()].0 = tried - sum(&self.start);
            match region.find_within(bounds, avoided, work)? {
                Some(point) => (reached, step) = (sum(&point), 2 * step),
                None => excluded = tried,
            }
        }
        Ok(reached)
    }

    fn find_within(
        &mut self,
        bounds: Bounds,
        avoided: &[Point],
        work: &mut Work,
    ) -> Result<Option<Point>, Stop> {
        let mut cases = vec![bounds];
        while let Some(mut bounds) = cases.pop() {
            work.spend((8 + avoided.len()) * self.start.len())?;
            if !self.tableau.satisfy(&bounds, work)? {
                continue;
            }
            let (tableau, scale) = (&self.tableau, i128::from(self.tableau.denominator));
            let above = |(p, start)| start + Integer::div_ceil(&tableau.numerator(p), &scale);
            let point: Point = self.start.iter().copied().enumerate().map(above).collect();
            // The ways to fall short of a marking that the bounds leave open.
            let ways = |least: &Point| -> Vec<_> {
                let limits = least.iter().zip(&self.start).map(|(n, start)| n - start).enumerate();
                limits.filter(|&(p, limit)| bounds[p].0 < limit).collect()
            };
            let covered = avoided.iter().filter(|least| super::covers(&point, least));
            if let Some(ways) = covered.map(ways).min_by_key(Vec::len) {
                ways.into_iter().for_each(|(p, limit)| cases.push(split(&mut bounds, p, limit)));
            } else if let Some(x) =
                tableau.coordinates().find(|&x| tableau.numerator(x) % scale != 0)
            {
                cases.push(split(&mut bounds, x, Integer::div_ceil(&tableau.numerator(x), &scale)));
                cases.push(bounds);
            } else {
                return Ok(Some(point));
            }
        }
        Ok(None)
    }
}

/// Returns the case of a variable below `limit`, and leaves the other.
fn split(bounds: &mut Bounds, variable: usize, limit: i128) -> Bounds {
    let mut below = bounds.clone();
    below[variable].1 = below[variable].1.min(limit - 1);
    bounds[variable].0 = limit;
    below
}
