//! The kinds of method that a fact can rest on.

/// A kind of method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Technique {
    InitialState,
    RandomWalk,
    ParikhWalk,
    DirectedSearch,
    BestFirstSearch,
    ForwardSearch,
    Explicit,
    StubbornSets,
    Topological,
    StructuralReduction,
    StateEquation,
    CaseAnalysis,
    BackwardSearch,
    Induction,
    CoverabilityTree,
    DecisionDiagrams,
    ReductionEquations,
    LatticePoints,
    Skeleton,
    Certificate,
}

impl Technique {
    /// Its word in the contest's output lines.
    pub fn name(self) -> &'static str {
        match self {
            Self::InitialState => "INITIAL_STATE",
            Self::RandomWalk => "RANDOM_WALK",
            Self::ParikhWalk => "PARIKH_WALK",
            Self::DirectedSearch | Self::ForwardSearch => "DIRECTED_SEARCH",
            Self::BestFirstSearch => "BEST_FIRST_SEARCH",
            Self::Explicit => "EXPLICIT",
            Self::StubbornSets => "STUBBORN_SETS",
            Self::Topological => "TOPOLOGICAL",
            Self::StructuralReduction => "STRUCTURAL_REDUCTION",
            Self::StateEquation => "STATE_EQUATION",
            Self::CaseAnalysis => "SAT_SMT",
            Self::BackwardSearch => "BACKWARD_SEARCH",
            Self::Induction => "INDUCTION",
            Self::CoverabilityTree => "COVERABILITY_TREE",
            Self::DecisionDiagrams => "DECISION_DIAGRAMS",
            Self::ReductionEquations => "REDUCTION_EQUATIONS",
            Self::LatticePoints => "LATTICE_POINTS",
            Self::Skeleton => "SKELETON",
            Self::Certificate => "CERTIFICATE",
        }
    }

    /// What a sentence calls it, after "by".
    pub fn phrase(self) -> &'static str {
        match self {
            Self::InitialState => "a look at the initial marking",
            Self::RandomWalk => "a random walk",
            Self::ParikhWalk => "a walk along a solution of the state equation",
            Self::DirectedSearch => "a directed search",
            Self::BestFirstSearch => "a best-first search",
            Self::ForwardSearch => "forward search",
            Self::Explicit => "exact exploration",
            Self::StubbornSets => "exploration with stubborn sets",
            Self::Topological => "the structure of the net",
            Self::StructuralReduction => "the reductions alone",
            Self::StateEquation => "the state equation",
            Self::CaseAnalysis => "the state equation, case by case",
            Self::BackwardSearch => "backward search",
            Self::Induction => "induction from sampled markings",
            Self::CoverabilityTree => "the pruned Karp–Miller tree",
            Self::DecisionDiagrams => "a decision diagram",
            Self::ReductionEquations => "reduction equations and a decision diagram",
            Self::LatticePoints => "the lattice points of a polytope",
            Self::Skeleton => "the skeleton",
            Self::Certificate => "the certificate",
        }
    }
}
