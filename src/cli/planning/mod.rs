//! Planning: from a command line to jobs, and from a job to its format and its output's name.
//! Nothing here writes an output.

pub mod backup;
pub mod batch;
mod canonical;
mod clashes;
pub mod format_choice;
pub mod job;
pub mod packaging;
pub mod plan;
mod symbols;
