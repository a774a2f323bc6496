//! What a reader may leave out: only what forbids runs, so that the net read has every run of the
//! model. The warning says which verdicts that keeps.

/// The features that a model has and its net lacks.
#[derive(Clone, Copy, Default)]
pub(super) struct Omissions {
    pub time: bool,
    pub priorities: bool,
    pub guards: bool,
    pub ports: bool,
    pub weightless_inhibitors: bool,
}

impl Omissions {
    pub fn absorb(&mut self, other: Self) {
        self.time |= other.time;
        self.priorities |= other.priorities;
        self.guards |= other.guards;
        self.ports |= other.ports;
        self.weightless_inhibitors |= other.weightless_inhibitors;
    }

    pub fn warning(self) -> Option<String> {
        let features = [
            (self.time, "time"),
            (self.priorities, "priorities"),
            (self.guards, "data guards"),
            (self.ports, "ports"),
            (self.weightless_inhibitors, "inhibitor arcs of weight 0"),
        ];
        let names: Vec<&str> = features.iter().filter(|f| f.0).map(|f| f.1).collect();
        let subject = match names.split_last()? {
            (&"time", []) => "time is".into(),
            (only, []) => format!("{only} are"),
            (last, others) => format!("{} and {last} are", others.join(", ")),
        };
        Some(format!(
            "{subject} ignored, which may add runs: upper bounds, dead transitions and \
             'unreachable' hold for the model, but a run that is found may not, and answers on \
             deadlock, liveness and soundness may differ either way"
        ))
    }
}
