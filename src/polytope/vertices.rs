//! Counts the lattice points of a polytope as a sum over its vertices: Brion's theorem, as in
//! Barvinok, "Integer points in polyhedra" (2008).
//!
//! Each bound is first lowered by a fraction. That adds no lattice point, and leaves just as many
//! edges at each vertex as there are dimensions. The vertices are then visited by pivoting.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};
use num_bigint::BigInt;

use super::Work;
use super::cones::{Cone, FRACTION_BITS, Series};
use super::search::Region;
use super::tableau::{FAR, Tableau};
use crate::limits::Stop;
use crate::random::Rng;

/// Bounds are in units of one over this.
const SCALE: i128 = 1 << 32;

pub(super) struct Counter {
    /// Its non-basic variables are places.
    tableau: Tableau,
    /// By how much each bound is lowered.
    fractions: Vec<i128>,
    series: Series,
    /// By the places that are empty at the vertex. Other bounds mostly give the same cones.
    cones: HashMap<u128, Cone>,
    /// By the class of the bounds modulo the lattice, which is all that a count depends on.
    counts: HashMap<Vec<i128>, BigInt>,
}

impl Counter {
    pub fn new(region: &Region, work: &mut Work) -> Result<Self, Stop> {
        let mut tableau = region.tableau.clone();
        for column in 0..tableau.non_basic.len() {
            let place = (0..tableau.places).find(|&p| tableau.rows[p][column] != 0);
            if tableau.non_basic[column] >= tableau.places {
                tableau.pivot(place.ok_or(Stop::Size)?, column, work)?;
            }
        }
        let rng = &mut Rng::new(1);
        let fractions = (0..tableau.places).map(|_| 1 + rng.below(1 << 31) as i128).collect();
        let series = Series::new(tableau.non_basic.len(), rng);
        Ok(Self {
            tableau,
            fractions,
            series,
            cones: HashMap::default(),
            counts: HashMap::default(),
        })
    }

    /// The number of vectors of the lattice that cover `least`.
    pub fn count(&mut self, least: &[i128], work: &mut Work) -> Result<BigInt, Stop> {
        let class = self.class(least);
        if let Some(known) = self.counts.get(&class) {
            return Ok(known.clone());
        }
        let count = self.sum_over_vertices(least, work)?;
        Ok(self.counts.entry(class).or_insert(count).clone())
    }

    /// How far the vector is from the span of the lattice, and the fractions of its coordinates.
    fn class(&mut self, vector: &[i128]) -> Vec<i128> {
        let tableau = &mut self.tableau;
        tableau.at = tableau.non_basic.iter().map(|&p| vector[p]).collect();
        let scale = i128::from(tableau.denominator);
        let distances = (0..tableau.places).map(|p| tableau.numerator(p) - scale * vector[p]);
        distances
            .chain(tableau.coordinates().map(|x| tableau.numerator(x).rem_euclid(scale)))
            .collect()
    }

    fn sum_over_vertices(&mut self, least: &[i128], work: &mut Work) -> Result<BigInt, Stop> {
        let floors: Vec<_> =
            least.iter().zip(&self.fractions).map(|(n, less)| n * SCALE - less).collect();
        let mut tableau = self.tableau.clone();
        let mut bounds: Vec<_> = floors.iter().map(|&floor| (floor, FAR)).collect();
        bounds.resize(tableau.rows.len(), (-FAR, FAR));
        tableau.at = tableau.non_basic.iter().map(|&p| floors[p]).collect();
        if !tableau.satisfy(&bounds, work)? {
            return Ok(BigInt::ZERO);
        }
        let (mut seen, mut total) = (HashSet::from_iter([name(&tableau)]), BigInt::ZERO);
        // A depth-first search. A step is a column with the place that enters it.
        let (mut steps, mut next) = (Vec::new(), Some(()));
        while next.is_some() {
            let cone = match self.cones.entry(name(&tableau)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(Cone::new(&tableau, &self.series, work)?),
            };
            total += cone.share(&tableau, least, &self.series, work)?;
            for (column, place) in edges(&tableau, &floors, work)?.into_iter().enumerate() {
                let left = tableau.non_basic[column];
                if seen.insert(name(&tableau) ^ 1 << left | 1 << place) {
                    steps.extend([(column, left, false), (column, place, true)]);
                }
            }
            next = None;
            while next.is_none()
                && let Some((column, place, is_new)) = steps.pop()
            {
                tableau.pivot(place, column, work)?;
                tableau.at[column] = floors[place];
                next = is_new.then_some(());
            }
        }
        // Each share is off by less than a unit of the fraction, and the sum is an integer.
        Ok((total + (BigInt::from(1) << (FRACTION_BITS - 1))) >> FRACTION_BITS)
    }
}

fn name(tableau: &Tableau) -> u128 {
    tableau.non_basic.iter().fold(0, |name, place| name | 1 << place)
}

/// For each column, the place that first meets its bound when that variable rises. It is
/// [`Stop::Size`] if a further bound is met at the vertex, as the fractions were unlucky.
fn edges(tableau: &Tableau, floors: &[i128], work: &mut Work) -> Result<Vec<usize>, Stop> {
    let empty = name(tableau);
    let mut nearest: Vec<Option<(usize, i128, i128)>> = vec![None; tableau.at.len()];
    for p in (0..tableau.places).filter(|p| empty >> p & 1 == 0) {
        work.spend(2 * nearest.len())?;
        let slack = tableau.numerator(p) - floors[p] * i128::from(tableau.denominator);
        if slack <= 0 {
            return Err(Stop::Size);
        }
        for (nearest, &entry) in nearest.iter_mut().zip(&tableau.rows[p]).filter(|pair| *pair.1 < 0)
        {
            let rate = -i128::from(entry);
            if nearest.is_none_or(|(_, least, its_rate)| slack * its_rate < least * rate) {
                *nearest = Some((p, slack, rate));
            }
        }
    }
    nearest.into_iter().map(|nearest| Ok(nearest.ok_or(Stop::Size)?.0)).collect()
}
