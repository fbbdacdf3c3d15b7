//! One file a command, or a pair of commands that differ in little. Each plans, does and tells.

pub mod bench;
pub mod check;
pub mod convert;
pub mod folder;
pub mod formats;
mod game_output;
pub mod inspect;
pub mod manual;
pub mod patch;
pub mod patch_files;
pub mod picture;
mod record;
pub mod scan;

pub mod t2db;
pub mod unpacker;
