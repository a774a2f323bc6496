//! Bounds on ℓ and M by iterates F_a^p(x), for numbers that no tower reaches.
//!
//! Throughout, k is the highest dimension of the type, r its multiplicity, R the number of other
//! summands, and γ the level of f. The paper's own pair of bounds is [`pointwise`]. The brackets
//! use [`below`] and [`above`], which are closer: both iterate about r times.

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::control::Control;
use super::expression::{Expression, Named};
use super::formula::Formula;
use super::magnitude::short;
use super::tower::Rounding;
use super::types::Type;

/// The largest γ found with f(x) ≥ F_γ(x) for all x ≥ `from`, given that f(`from`) ≥ 1.
fn dominated_level(control: &Control, from: &BigUint) -> Option<u64> {
    let reaches = |slope: u32| {
        // f(x) − x does not fall from x = 1 on, nor does f(x) − 2x when f is linear and steep.
        let reaches = |x: &BigUint| control.at(x).is_none_or(|value| value > x * slope);
        reaches(from) && reaches(&(from + 1u32))
    };
    match &control.formula {
        Formula::Linear { slope, .. } if !slope.is_one() && reaches(2) => Some(1),
        formula => formula.largest_f().or(reaches(1).then_some(0)),
    }
}

/// A lower bound on t + ℓ, for a type that is not empty.
///
/// Each other summand adds at least 1, so t + ℓ ≥ o_k^r(y) with y = t + R. Suppose o_j ≥ F_a and
/// f(x) ≥ x+1, both from y on. Then o_(j+1)(x) = o_j^f(x)(x) ≥ F_a^(x+1)(x) = F_(a+1)(x). So it
/// remains to start this induction as high as can be.
pub(super) fn below(ty: &Type, control: &Control, start: &BigUint) -> Expression {
    let (mut k, mut r) = ty.highest().map(|(k, r)| (k, r.clone())).unwrap_or_default();
    let (mut y, exponential) = (start + ty.size() - &r, control.formula.is_exponential());
    // The induction is weak or false at the smallest arguments, so first step past them.
    while k >= 1
        && !r.is_zero()
        && let Some(width) = control.at(&y)
        && (width.is_one() || y.is_zero() || exponential && y < 3u32.into())
    {
        if k >= 2 && r.is_one() && !width.is_one() {
            (k, r) = (k - 1, width);
        } else {
            (y, r) = (y + width, r - 1u32);
        }
    }
    let steep = k >= 2 && y >= 3u32.into() && exponential;
    let level = match dominated_level(control, &y) {
        _ if k == 0 || r.is_zero() => 0,
        Some(gamma @ 2..) => gamma + k - 1,
        // From 3 on, o_1(o_1(x)) ≥ 2^2^x ≥ F_2(x) and f(x) ≥ 2(x+1), so o_2 ≥ F_3.
        _ if steep => k + 1,
        // o_1(x) = x + f(x) ≥ 2x+1 = F_1(x).
        Some(_) => k,
        // Only f(x) = x is left, with y ≥ 2. The same induction gives o_k(x+1) = F_k(x) + 1.
        None => {
            y -= 1u32;
            k
        }
    };
    Named::F(level).iterated(short(r, Rounding::DOWN), short(y, Rounding::DOWN))
}

/// An upper bound on t + M, for a type that is not empty.
///
/// Take p with k·f(x) + x + 1 < F_γ^p(x), so that G_1 ≤ F_γ^p. Let H = F_γ^s with
/// s = p + ⌈log₂ p⌉, so that H(x) ≥ p·k·f(x), H(x) ≥ p·x and H(x+1) ≤ F_γ(H(x)). Since H commutes
/// with F_γ, H∘G_1 ≤ F_γ^p∘H. Then H(G_2(x)) ≤ F_γ^(2p·f(x)+1)(H(x)) ≤ F_(γ+1)(H(x)), and in the
/// same way H∘G_j ≤ F_(γ+j−1)∘H for 2 ≤ j ≤ k. Hence G_k^r(t) ≤ F_(γ+k−1)^r(H(t)). The other
/// summands cost at most G_(k−1)^R, and from H(max(t, R)) ≥ p·R on that is one more iteration.
pub(super) fn above(ty: &Type, control: &Control, start: &BigUint) -> Expression {
    let (k, r) = ty.highest().map(|(k, r)| (k, r.clone())).unwrap_or_default();
    let others = ty.size() - &r;
    let (gamma, p) = (control.formula.level(), control.formula.majorant(k.max(1)));
    let number = |n| short(n, Rounding::UP);
    if k <= 1 {
        return Named::F(gamma).iterated(number(p * r), number(start + others));
    }
    let s = &p + Rounding::UP.whole_log2(&p);
    let times = r + u32::from(!others.is_zero());
    let y = others.max(start.clone());
    let inner = match u32::try_from(&s) {
        Ok(s) if gamma == 1 => number(((y + 1u32) << s) - 1u32),
        _ => Named::F(gamma).iterated(number(s), number(y)),
    };
    Named::F(gamma + k - 1).iterated(number(times), inner)
}

/// Whether f(x) = x+1, for which o is F, so that [`below`] is exact on a type r×{k}.
pub(super) fn is_successor(control: &Control) -> bool {
    matches!(&control.formula, Formula::Linear { slope, offset } if slope.is_one() && offset.is_one())
}

/// The bounds of the paper's appendix, for k ≥ 1: F_(δ+k−1)^r(t) ≤ L when f ≥ F_δ, and
/// M ≤ F_(γ+k−1)^(n(p+1)^k)(t), where the type has n summands.
pub(super) fn pointwise(
    ty: &Type,
    control: &Control,
    start: &BigUint,
) -> Option<(Option<Expression>, Expression)> {
    let (k, r) = ty.highest().filter(|&(k, _)| k >= 1)?;
    let t = |round| short(start.clone(), round);
    let lower = dominated_level(control, start).map(|delta| {
        Named::F(delta + k - 1).iterated(short(r.clone(), Rounding::DOWN), t(Rounding::DOWN))
    });
    let base = short(control.formula.majorant(k) + 1u32, Rounding::UP);
    let times = short(ty.size(), Rounding::UP).times(base.raised_to(Expression::number(k)));
    Some((lower, Named::F(control.formula.level() + k - 1).iterated(times, t(Rounding::UP))))
}
