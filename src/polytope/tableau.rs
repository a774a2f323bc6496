//! An exact simplex tableau over a lattice, pivoted without fractions (Edmonds, 1967) and made
//! feasible as by Dutertre and de Moura (2006).
//!
//! The variables are the change of each place, then the coordinates in a basis of the lattice, then
//! any sums. Invariant: each is its row times the non-basic variables, over the denominator, and the
//! denominator is the index of the lattice among the integer values of the non-basic variables.

use std::ops::Range;

use super::{Point, Work};
use crate::limits::Stop;

/// No entry grows past this.
pub(super) const LARGEST: i64 = 1 << 20;
/// A bound that no value comes near.
pub(super) const FAR: i128 = 1 << 100;

#[derive(Clone)]
pub(super) struct Tableau {
    pub rows: Vec<Vec<i64>>,
    pub denominator: i64,
    /// The variable of each column, and its value.
    pub non_basic: Vec<usize>,
    pub at: Vec<i128>,
    pub places: usize,
}

/// The least and the largest value of each variable.
pub(super) type Bounds = Vec<(i128, i128)>;

impl Tableau {
    /// The tableau of the lattice that the `vectors` generate. Its non-basic variables are places.
    pub fn of_lattice(vectors: Vec<Point>, places: usize, work: &mut Work) -> Result<Self, Stop> {
        let basis = echelon(vectors, places, work)?;
        let row = |p: usize| basis.iter().map(|(_, vector)| vector[p] as i64).collect();
        let unit = |i| (0..basis.len()).map(|j| i64::from(i == j)).collect();
        let mut tableau = Self {
            rows: (0..places).map(row).chain((0..basis.len()).map(unit)).collect(),
            denominator: 1,
            non_basic: (places..places + basis.len()).collect(),
            at: vec![0; basis.len()],
            places,
        };
        for (column, &(place, _)) in basis.iter().enumerate() {
            tableau.pivot(place, column, work)?;
        }
        Ok(tableau)
    }

    pub fn coordinates(&self) -> Range<usize> {
        self.places..self.places + self.non_basic.len()
    }

    /// Adds a variable for the sum of some places.
    pub fn add_sum(&mut self, places: impl Iterator<Item = usize> + Clone) -> Result<(), Stop> {
        let sum = |j: usize| places.clone().map(|p| self.rows[p][j]).sum();
        self.rows.push((0..self.non_basic.len()).map(sum).collect());
        let fits = self.rows.last().into_iter().flatten().all(|n| n.abs() < LARGEST);
        fits.then_some(()).ok_or(Stop::Size)
    }

    /// The variable's value, times the denominator.
    pub fn numerator(&self, variable: usize) -> i128 {
        self.rows[variable].iter().zip(&self.at).map(|(&n, at)| i128::from(n) * at).sum()
    }

    /// Makes `variable` the non-basic one of `column`, where its entry is not 0.
    pub fn pivot(&mut self, variable: usize, column: usize, work: &mut Work) -> Result<(), Stop> {
        let (pivot_row, old) = (self.rows[variable].clone(), self.denominator);
        let (new, sign) = (pivot_row[column].abs(), pivot_row[column].signum());
        for row in self.rows.iter_mut().filter(|row| row[column] != 0 || new != old) {
            work.spend(row.len())?;
            let factor = row[column] * sign;
            row.iter_mut().zip(&pivot_row).for_each(|(n, other)| *n = *n * new - factor * other);
            if old != 1 {
                row.iter_mut().for_each(|n| *n /= old);
            }
            row[column] = factor;
            if row.iter().any(|n| n.abs() >= LARGEST) {
                return Err(Stop::Size);
            }
        }
        (self.denominator, self.non_basic[column]) = (new, variable);
        Ok(())
    }

    /// Moves to a real solution within the bounds, if there is one. Bland's rule ends it.
    pub fn satisfy(&mut self, bounds: &Bounds, work: &mut Work) -> Result<bool, Stop> {
        if bounds.iter().any(|(least, most)| least > most) {
            return Ok(false);
        }
        for (at, &variable) in self.at.iter_mut().zip(&self.non_basic) {
            *at = (*at).clamp(bounds[variable].0, bounds[variable].1);
        }
        loop {
            work.spend(self.rows.len() * self.at.len())?;
            let violation = |(variable, &(least, most)): (usize, &(i128, i128))| {
                let (value, scale) = (self.numerator(variable), i128::from(self.denominator));
                let low = (value < least * scale).then_some((variable, least, 1));
                low.or((value > most * scale).then_some((variable, most, -1)))
            };
            let Some((variable, bound, sign)) = bounds.iter().enumerate().find_map(violation)
            else {
                return Ok(true);
            };
            let helps = |&column: &usize| match self.rows[variable][column] * sign {
                0 => false,
                1.. => self.at[column] < bounds[self.non_basic[column]].1,
                _ => self.at[column] > bounds[self.non_basic[column]].0,
            };
            let first =
                (0..self.at.len()).filter(helps).min_by_key(|&column| self.non_basic[column]);
            let Some(column) = first else { return Ok(false) };
            self.pivot(variable, column, work)?;
            self.at[column] = bound;
        }
    }
}

/// A basis of the lattice, by Euclid's algorithm. Each vector has a place where all later ones are 0.
fn echelon(
    mut vectors: Vec<Point>,
    places: usize,
    work: &mut Work,
) -> Result<Vec<(usize, Point)>, Stop> {
    let mut basis = Vec::new();
    for p in 0..places {
        let smallest = |vectors: &[Point]| {
            (0..vectors.len()).filter(|&i| vectors[i][p] != 0).min_by_key(|&i| vectors[i][p].abs())
        };
        while let Some(at) = smallest(&vectors) {
            work.spend(vectors.len() * places)?;
            if vectors.iter().flatten().any(|n| n.abs() >= LARGEST.into()) {
                return Err(Stop::Size);
            }
            let pivot = vectors.swap_remove(at);
            for vector in &mut vectors {
                let times = vector[p] / pivot[p];
                vector.iter_mut().zip(&pivot).for_each(|(n, other)| *n -= times * other);
            }
            match smallest(&vectors) {
                Some(_) => vectors.push(pivot),
                None => basis.push((p, pivot)),
            }
        }
    }
    Ok(basis)
}
