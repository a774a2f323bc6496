//! What one vertex adds to the number of lattice points.
//!
//! For a linear form c, the sum of exp(t·c) over the points of a cone with apex a and edges cⱼ is
//! exp(t·a) / Π (1 − exp(t·cⱼ)). The poles at t = 0 cancel among the vertices, and each adds its
//! constant term. In d dimensions that is (−1)ᵈ·μ / (d!·Π cⱼ), where μ is the d-th moment for the
//! cumulants κ₁ = a − Σ cⱼ/2 and κₖ = −(Bₖ/k)·Σ cⱼᵏ, with Bernoulli's numbers Bₖ.

use num_bigint::BigInt;
use num_integer::Integer;

use super::Work;
use super::tableau::Tableau;
use crate::limits::Stop;
use crate::random::Rng;

/// Shares are rational. They are added in fixed point, and there are far fewer than 2⁶³ of them.
pub(super) const FRACTION_BITS: usize = 64;
/// The most integer points to try in the box that a cone's edges span. Barvinok's decomposition
/// would lift this limit, which only nets with weighted arcs come near.
const LARGEST_BOX: i64 = 1 << 12;
/// The work of one operation on big integers.
const BIG: usize = 40;

/// What all cones of one dimension share.
pub(super) struct Series {
    /// The linear form, by coordinate of the lattice.
    form: Vec<i128>,
    /// The product of the primes up to d + 1, and 2. With t scaled by it, all cumulants are integers.
    scale: BigInt,
    /// −scaleᵏ·Bₖ/k, for even k.
    cumulants: Vec<BigInt>,
    binomials: Vec<Vec<BigInt>>,
    /// (−scale)ᵈ·d!.
    divisor: BigInt,
}

pub(super) struct Cone {
    /// μ as a polynomial in the scaled κ₁, from the highest power down in steps of two.
    moment: Vec<BigInt>,
    divisor: BigInt,
}

impl Series {
    pub fn new(dimension: usize, rng: &mut Rng) -> Self {
        let primes = (3..=dimension + 1).filter(|n| (2..*n).all(|factor| n % factor != 0));
        let scale: BigInt = primes.chain([2]).map(BigInt::from).product();
        let mut binomials = vec![vec![BigInt::from(1)]];
        for n in 0..=dimension {
            let inner = binomials[n].windows(2).map(|pair| &pair[0] + &pair[1]);
            binomials.push([1.into()].into_iter().chain(inner).chain([1.into()]).collect());
        }
        let (mut bernoulli, mut cumulants) = (vec![scale.clone()], Vec::new());
        for k in 1..=dimension {
            let sum: BigInt =
                bernoulli.iter().zip(&binomials[k + 1]).map(|(b, ways)| b * ways).sum();
            bernoulli.push(-sum / (k + 1));
            cumulants.extend((k % 2 == 0).then(|| -&bernoulli[k] * scale.pow(k as u32 - 1) / k));
        }
        let divisor = (1..=dimension).map(|k| -&scale * k).product();
        let form = (0..dimension).map(|_| i128::from(rng.next_u64() >> 24)).collect();
        Self { form, scale, cumulants, binomials, divisor }
    }

    /// For each column: the form's value on a unit step, up to a common factor, and how many such
    /// steps make a vector of the lattice.
    fn edges(&self, tableau: &Tableau) -> Vec<(i128, i64)> {
        let mut edges = vec![(0, tableau.denominator); self.form.len()];
        for (row, weight) in tableau.rows[tableau.coordinates()].iter().zip(&self.form) {
            for (edge, &n) in edges.iter_mut().zip(row).filter(|pair| *pair.1 != 0) {
                *edge =
                    (edge.0 + weight * i128::from(n), if edge.1 == 1 { 1 } else { edge.1.gcd(&n) });
            }
        }
        edges.into_iter().map(|(value, common)| (value, tableau.denominator / common)).collect()
    }
}

impl Cone {
    /// [`Stop::Size`] if the form is constant along an edge, as it was unlucky.
    pub fn new(tableau: &Tableau, series: &Series, work: &mut Work) -> Result<Self, Stop> {
        let edges: Vec<BigInt> =
            series.edges(tableau).iter().map(|&(c, k)| BigInt::from(c) * k).collect();
        let dimension = edges.len();
        work.spend(BIG * dimension * dimension)?;
        let squares: Vec<_> = edges.iter().map(|c| c * c).collect();
        let (mut powers, mut cumulants) = (squares.clone(), Vec::new());
        let mut moments = vec![BigInt::from(1)];
        for (i, factor) in series.cumulants.iter().enumerate() {
            cumulants.push(factor * powers.iter().sum::<BigInt>());
            powers.iter_mut().zip(&squares).for_each(|(power, square)| *power *= square);
            let term = |j: usize| {
                &series.binomials[2 * i + 1][2 * j + 1] * &cumulants[j] * &moments[i - j]
            };
            moments.push((0..=i).map(term).sum());
        }
        let ways = series.binomials[dimension].iter().step_by(2);
        let moment = moments.iter().zip(ways).map(|(moment, ways)| moment * ways).collect();
        let divisor = edges.iter().product::<BigInt>() * &series.divisor;
        (divisor != BigInt::ZERO).then_some(Self { moment, divisor }).ok_or(Stop::Size)
    }

    /// Its share in fixed point, when the non-basic places are at least `least`. Each lattice point
    /// in the box of the edges is the apex of one translate.
    pub fn share(
        &self,
        tableau: &Tableau,
        least: &[i128],
        series: &Series,
        work: &mut Work,
    ) -> Result<BigInt, Stop> {
        let edges = series.edges(tableau);
        let within =
            |size: i64, edge: &(i128, i64)| Some(size * edge.1).filter(|&n| n <= LARGEST_BOX);
        let size = edges.iter().try_fold(1, within).ok_or(Stop::Size)?;
        let mut sum = BigInt::ZERO;
        for mut digits in 0..size {
            work.spend(edges.len() * (edges.len() + BIG))?;
            let corner = tableau.non_basic.iter().zip(&edges).map(|(&place, &(_, steps))| {
                let offset = digits % steps;
                digits /= steps;
                least[place] + i128::from(offset)
            });
            let apex: Vec<i128> = corner.collect();
            let is_whole = |row: &Vec<i64>| {
                let numerator: i128 = row.iter().zip(&apex).map(|(&n, y)| i128::from(n) * y).sum();
                numerator % i128::from(tableau.denominator) == 0
            };
            if tableau.denominator == 1 || tableau.rows[tableau.coordinates()].iter().all(is_whole)
            {
                let doubled =
                    edges.iter().zip(&apex).map(|(&(c, k), y)| c * (2 * y - i128::from(k)));
                let first = (&series.scale >> 1) * BigInt::from(doubled.sum::<i128>());
                let square = &first * &first;
                let even = self.moment.iter().fold(BigInt::ZERO, |value, n| value * &square + n);
                sum += if edges.len() % 2 == 1 { even * first } else { even };
            }
        }
        Ok((sum << FRACTION_BITS) / &self.divisor)
    }
}
