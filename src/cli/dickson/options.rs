//! The flags that several subcommands share.

use clap::{Args, ValueEnum, value_parser};
use num_bigint::BigUint;

use crate::bounds::{self, Control, Norm, Type};
use crate::error::Result;

/// Which sequences are meant.
#[derive(Args)]
pub(super) struct Sequences {
    /// The dimensions of the summands: '{2}' is ℕ², '2x{3}+{1}' is ℕ³+ℕ³+ℕ
    #[arg(long = "type", value_name = "TYPE")]
    pub ty: Type,
    /// The control f, in x with +, *, ^ and F_n: element i has its norm below f(i+t)
    #[arg(long, value_name = "F", default_value = "x+1")]
    pub control: Control,
    /// The start t
    #[arg(long, value_name = "T", default_value = "1", value_parser = bounds::natural)]
    pub start: BigUint,
    /// Allow increasing chains of up to R elements
    #[arg(long, short, default_value_t = 1, value_parser = value_parser!(u64).range(1..))]
    pub r: u64,
}

/// The paper's other ways to control a sequence.
#[derive(Args)]
pub(super) struct Variant {
    /// What the control limits
    #[arg(long, value_enum, default_value_t = Measure::Max)]
    norm: Measure,
    /// Apply the control once for each step: the limit on element i is f^(i+1)(t)
    #[arg(long)]
    pub stepwise: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Measure {
    /// The largest entry is below the limit
    Max,
    /// The sum of the entries is below the limit
    Sum,
    /// Each entry fits in as many bits as the limit
    Bits,
}

impl Variant {
    pub fn norm(&self) -> Norm {
        if self.norm == Measure::Sum { Norm::Sum } else { Norm::Max }
    }

    /// The plain control and start that say the same.
    pub fn restate(&self, mut control: Control, mut start: BigUint) -> Result<(Control, BigUint)> {
        if self.stepwise {
            (control, start) = (control.stepwise(&start)?, BigUint::ZERO);
        }
        Ok((self.on_values(control)?, start))
    }

    pub fn is_on_values(&self) -> bool {
        self.norm != Measure::Bits
    }

    pub fn on_values(&self, control: Control) -> Result<Control> {
        if self.is_on_values() { Ok(control) } else { control.on_bits() }
    }

    pub fn notes(&self) -> Vec<String> {
        let stepwise =
            "A step-wise control is restated as its orbit, which is one level higher, from t = 0.";
        let norm = match self.norm {
            Measure::Max => None,
            Measure::Sum => Some(
                "Under the sum norm M is unchanged, and ℓ uses one coordinate of each summand.",
            ),
            Measure::Bits => Some("A control on bits is restated as 2 to that power, on values."),
        };
        self.stepwise.then_some(stepwise).into_iter().chain(norm).map(String::from).collect()
    }
}
