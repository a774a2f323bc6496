//! Big numbers as 64-bit codes in the same order, since comparing is all that an audit does.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::order::Count;

/// A number below this is its own code.
const FIRST_CODE: u64 = 1 << 63;

/// The big numbers behind the codes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbers(Vec<BigUint>);

impl Numbers {
    /// A code for `n`. Codes compare as their numbers do only after [`Numbers::sort`].
    pub fn encode(&mut self, n: BigUint) -> Count {
        Count::Finite(n.to_u64().filter(|&n| n < FIRST_CODE).unwrap_or_else(|| {
            self.0.push(n);
            FIRST_CODE + self.0.len() as u64 - 1
        }))
    }

    /// Replaces the code of each big number by one that gives its rank.
    pub fn sort<'a>(&mut self, codes: impl Iterator<Item = &'a mut Count>) {
        if self.0.is_empty() {
            return;
        }
        let mut numbered: Vec<(BigUint, usize)> = self.0.drain(..).zip(0..).collect();
        numbered.sort_unstable();
        let mut recoded = vec![0; numbered.len()];
        for (n, old) in numbered {
            if self.0.last() != Some(&n) {
                self.0.push(n);
            }
            recoded[old] = FIRST_CODE + self.0.len() as u64 - 1;
        }
        for code in codes {
            if let Count::Finite(code @ FIRST_CODE..) = code {
                *code = recoded[(*code - FIRST_CODE) as usize];
            }
        }
    }

    pub fn decode(&self, code: u64) -> BigUint {
        code.checked_sub(FIRST_CODE).map_or_else(|| code.into(), |at| self.0[at as usize].clone())
    }
}
