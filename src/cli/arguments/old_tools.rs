//! The names of the programs whose command lines retropack takes.

use clap::ValueEnum;
use clap::builder::PossibleValue;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OldTool {
    ThreeCt,
    Comp3do,
    Decomp3do,
    Entreepy,
    Compressor,
    Mtf,
    Traksht2,
    Extraksht2,
    Gbagfx,
    Nitrogfx,
    Crunch64,
}

impl OldTool {
    /// The tool called `name`, in any letter case.
    pub fn named(name: &str) -> Option<Self> {
        let mut all = Self::value_variants().iter().copied();
        all.find(|tool| tool.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::ThreeCt => "3ct",
            Self::Comp3do => "comp3do",
            Self::Decomp3do => "decomp3do",
            Self::Entreepy => "entreepy",
            Self::Compressor => "compressor",
            Self::Mtf => "MTF",
            Self::Traksht2 => "traksht2",
            Self::Extraksht2 => "extraksht2",
            Self::Gbagfx => "gbagfx",
            Self::Nitrogfx => "nitrogfx",
            Self::Crunch64 => "crunch64",
        }
    }
}

impl ValueEnum for OldTool {
    fn value_variants<'a>() -> &'a [Self] {
        use OldTool::*;
        &[
            ThreeCt, Comp3do, Decomp3do, Entreepy, Compressor, Mtf, Traksht2, Extraksht2, Gbagfx,
            Nitrogfx, Crunch64,
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}
