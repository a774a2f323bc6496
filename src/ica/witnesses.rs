//! The witness sequence, kept in a few bytes an element since it may have millions.

use super::machine::Configuration;
use crate::order::varint;

/// One new minimal element from each round, as numbers of seven bits a byte.
#[derive(Clone, Debug, Default)]
pub(crate) struct Witnesses(Vec<u8>);

impl Witnesses {
    pub(super) fn push(&mut self, witness: &Configuration) {
        let head = [witness.state as u64, witness.counters.len() as u64];
        let entries = witness.finite().flat_map(|(counter, value)| [counter as u64, value]);
        head.into_iter().chain(entries).for_each(|number| varint::write(&mut self.0, number));
    }

    pub(super) fn append(&mut self, later: &Self) {
        self.0.extend_from_slice(&later.0);
    }

    pub fn iter(&self) -> impl Iterator<Item = Configuration> + '_ {
        let mut numbers = varint::read(&self.0);
        std::iter::from_fn(move || {
            let (state, length) = (numbers.next()? as usize, numbers.next()?);
            let entries =
                (0..length).map(|_| Some((numbers.next()? as usize, numbers.next()?.into())));
            Some(Configuration { state, counters: entries.collect::<Option<_>>()? })
        })
    }
}
