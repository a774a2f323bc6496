//! Comparing one row with eight at once, on the widest instructions that the processor has.

use super::swar::excess;
use crate::sys::simd::{self, Isa};

/// The number of rows in a block.
pub(super) const LANES: usize = 8;

/// One word of each row of a block.
pub(super) type Lanes = [u64; LANES];

/// Which rows a search wants. Both include an equal row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Above,
    Below,
}

impl Side {
    pub fn opposite(self) -> Self {
        match self {
            Self::Above => Self::Below,
            Self::Below => Self::Above,
        }
    }
}

/// For up to eight blocks in a run, a bit for each row that lies on `side` of `query`.
#[inline(always)]
pub(super) fn select(blocks: &[Lanes], side: Side, query: &[u64], high: &[u64]) -> u64 {
    simd::dispatch(Select { blocks, side, query, high })
}

#[derive(Clone, Copy)]
struct Select<'a> {
    blocks: &'a [Lanes],
    side: Side,
    query: &'a [u64],
    high: &'a [u64],
}

impl simd::Job for Select<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> u64 {
        match self.side {
            Side::Above => self.scan::<I, true>(isa),
            Side::Below => self.scan::<I, false>(isa),
        }
    }
}

impl Select<'_> {
    #[inline(always)]
    fn scan<I: Isa, const ABOVE: bool>(self, isa: I) -> u64 {
        let words = self.query.len();
        let high = &self.high[..words];
        let (mut selected, mut shift, mut rest) = (0, 0, self.blocks);
        while let Some((block, later)) = rest.split_at_checked(words) {
            let mut passing = u8::MAX;
            for word in 0..words {
                let (query, high) = (self.query[word], high[word]);
                let mut failures = block[word];
                #[expect(clippy::needless_range_loop, reason = "it inlines in every build profile")]
                for lane in 0..LANES {
                    failures[lane] = match ABOVE {
                        true => excess(query, failures[lane], high),
                        false => excess(failures[lane], query, high),
                    };
                }
                passing &= isa.zero_lanes(failures);
                // Leaving after every word would cost more in wrong predictions than it saves.
                if word % 4 == 3 && passing == 0 {
                    break;
                }
            }
            selected |= u64::from(passing) << shift;
            (shift, rest) = (shift + LANES, later);
        }
        selected
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::order::swar::le;
    use crate::random::Rng;

    #[test]
    fn every_instruction_set_selects_the_comparable_rows() {
        let mut rng = Rng::new(2);
        for round in 0..2_000 {
            let words = 1 + round % 9;
            let high: Vec<u64> = (0..words).map(|_| rng.next_u64() | 1 << 63).collect();
            let query: Vec<u64> = (0..words).map(|_| rng.next_u64()).collect();
            let mut rows = vec![query.clone(); 3 * LANES];
            for _ in 0..40 {
                rows[rng.below(3 * LANES)][rng.below(words)] ^= 1 << rng.below(64);
            }
            let column = |i: usize| std::array::from_fn(|l| rows[i / words * LANES + l][i % words]);
            let blocks: Vec<Lanes> = (0..3 * words).map(column).collect();
            for side in [Side::Above, Side::Below] {
                let wanted = |row: &[u64]| match side {
                    Side::Above => le(&query, row, &high),
                    Side::Below => le(row, &query, &high),
                };
                let expected = rows.iter().rfold(0, |bits, row| bits << 1 | u64::from(wanted(row)));
                let job = Select { blocks: &blocks, side, query: &query, high: &high };
                for selected in simd::on_every_isa(job) {
                    assert_eq!(selected, expected);
                }
            }
        }
    }
}
