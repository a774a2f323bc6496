//! The tokens of one coloured place, which can be looked up by any one component of their colour.

use foldhash::HashMap;

pub(super) struct Store {
    /// For each component, what divides a colour to bring it last, and the size of its sort.
    digits: Vec<(u64, u64)>,
    /// Each colour's position in `colours`.
    positions: HashMap<u64, usize>,
    colours: Vec<u64>,
    counts: Vec<u64>,
    /// For each component, the colours by its value. A place with one component needs none.
    columns: Vec<HashMap<u64, Vec<u64>>>,
    /// For each colour in turn, its position in its list of each column.
    column_positions: Vec<usize>,
}

impl Store {
    pub fn new(radices: &[u64]) -> Self {
        let stride = |at: usize| radices[at + 1..].iter().product();
        let columns = if radices.len() > 1 { radices.len() } else { 0 };
        Self {
            digits: (0..radices.len()).map(|at| (stride(at), radices[at])).collect(),
            positions: HashMap::default(),
            colours: Vec::new(),
            counts: Vec::new(),
            columns: vec![HashMap::default(); columns],
            column_positions: Vec::new(),
        }
    }

    pub fn component(&self, colour: u64, column: usize) -> u64 {
        let (stride, size) = self.digits[column];
        colour / stride % size
    }

    pub fn count(&self, colour: u64) -> u64 {
        self.positions.get(&colour).map_or(0, |&at| self.counts[at])
    }

    pub fn colours(&self) -> &[u64] {
        &self.colours
    }

    /// The colours with this value in a column, of a place that has several.
    pub fn with(&self, column: usize, value: u64) -> &[u64] {
        self.columns[column].get(&value).map_or(&[], Vec::as_slice)
    }

    pub fn set(&mut self, colour: u64, count: u64) {
        match self.positions.get(&colour) {
            Some(&at) if count > 0 => self.counts[at] = count,
            Some(&at) => self.remove(at),
            None if count > 0 => self.insert(colour, count),
            None => {}
        }
    }

    fn insert(&mut self, colour: u64, count: u64) {
        self.positions.insert(colour, self.colours.len());
        self.colours.push(colour);
        self.counts.push(count);
        for column in 0..self.columns.len() {
            let value = self.component(colour, column);
            let list = self.columns[column].entry(value).or_default();
            self.column_positions.push(list.len());
            list.push(colour);
        }
    }

    /// In each list, the last colour takes the position of the one that leaves.
    fn remove(&mut self, at: usize) {
        let (colour, width) = (self.colours[at], self.columns.len());
        for column in 0..width {
            let (value, position) =
                (self.component(colour, column), self.column_positions[at * width + column]);
            let list = self.columns[column].entry(value).or_default();
            list.swap_remove(position);
            if let Some(moved) = list.get(position) {
                self.column_positions[self.positions[moved] * width + column] = position;
            }
        }
        self.positions.remove(&colour);
        self.colours.swap_remove(at);
        self.counts.swap_remove(at);
        let last = self.colours.len();
        self.column_positions.copy_within(last * width.., at * width);
        self.column_positions.truncate(last * width);
        if let Some(&moved) = self.colours.get(at) {
            self.positions.insert(moved, at);
        }
    }
}
