//! Arithmetic on all the fields of a word at once.
//!
//! Fields have any widths and no guard bits. `high` marks the top bit of each.

/// The top bits of the fields in which `a > b`.
#[inline(always)]
pub(crate) fn excess(a: u64, b: u64, high: u64) -> u64 {
    // With the top bits forced, no borrow leaves a field, and the top bit of the difference says
    // whether the lower bits of `b` reach those of `a`.
    let lower_reach = (b | high).wrapping_sub(a & !high);
    ((a & !b) | !((a ^ b) | lower_reach)) & high
}

/// Whether row `a` is at most row `b` in every field.
#[inline(always)]
pub(crate) fn le(a: &[u64], b: &[u64], high: &[u64]) -> bool {
    a.iter().zip(b).zip(high).all(|((&a, &b), &high)| excess(a, b, high) == 0)
}

/// Whether two rows are equal, without the call that `==` makes for slices.
#[inline(always)]
pub(crate) fn equal(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

/// All the bits of the fields whose top bits are in `tops`.
#[inline(always)]
fn whole_fields(mut tops: u64, high: u64) -> u64 {
    let mut inner = !high & u64::MAX.unbounded_shr(high.leading_zeros());
    let mut reach = 1;
    while inner != 0 {
        tops |= (tops >> reach) & inner;
        inner &= inner >> reach;
        reach *= 2;
    }
    tops
}

/// The minimum and the maximum, field by field.
#[inline(always)]
pub(crate) fn min_max(a: u64, b: u64, high: u64) -> (u64, u64) {
    let swap = (a ^ b) & whole_fields(excess(a, b, high), high);
    (a ^ swap, b ^ swap)
}

/// The bits of the field that holds bit number `bit`.
pub(crate) fn field_around(bit: u32, high: u64) -> u64 {
    whole_fields(1 << (bit + (high >> bit).trailing_zeros()), high)
}

/// The positions of the set bits, from the lowest.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        bit
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Rng;

    #[test]
    fn word_operations_agree_with_field_by_field_ones() {
        let mut rng = Rng::new(1);
        for _ in 0..20_000 {
            let thinning = rng.below(7);
            let high = (0..thinning).fold(rng.next_u64(), |bits, _| bits & rng.next_u64());
            let high = (high | 1 << 63) >> rng.below(3);
            let used = u64::MAX >> high.leading_zeros();
            let a = rng.next_u64() & used;
            let b = (a ^ (rng.next_u64() & rng.next_u64())) & used;
            let (least, most) = min_max(a, b, high);
            let mut start = 0;
            for top in ones(high) {
                let field = (u64::MAX >> (63 - top)) & (u64::MAX << start);
                assert_eq!(field_around(start as u32, high), field);
                assert_eq!(excess(a, b, high) & field != 0, a & field > b & field);
                assert_eq!(least & field, (a & field).min(b & field));
                assert_eq!(most & field, (a & field).max(b & field));
                start = top + 1;
            }
        }
    }
}
