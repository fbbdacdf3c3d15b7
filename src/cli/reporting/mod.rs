//! Reporting to the user: messages, results, JSON and the progress bar. Nothing here touches a file.

pub mod console;
pub mod failure;
pub mod outcome;
pub mod progress;
pub mod tables;
pub mod text;
