//! Planning: from a command line to jobs, and from a job to its format and its output's name.
//! Nothing here writes a file.

pub mod batch;
pub mod job;
pub mod plan;
