//! The fixed facts about a format.

use super::error::{Error, Result};
use super::naming::NameRule;
use super::settings::{Setting, Settings};
use super::values::Level;

/// The fixed facts about a format.
#[derive(Debug)]
#[non_exhaustive]
pub struct Spec {
    /// The name that selects it.
    pub name: &'static str,
    /// Other names that select it.
    pub aliases: &'static [&'static str],
    /// Its files' extension, without the dot.
    pub extension: &'static str,
    /// Where it comes from.
    pub origin: &'static str,
    /// What it is good for.
    pub good_for: &'static str,
    /// What it cannot do.
    pub limits: &'static str,
    /// The settings that compressing takes.
    pub compress_settings: &'static [Setting],
    /// The settings that decompressing takes.
    pub decompress_settings: &'static [Setting],
    /// How a compressed file is named by default.
    pub compressed_name: NameRule,
    /// How a decompressed file is named by default.
    pub decompressed_name: NameRule,
}

impl Spec {
    /// The levels that the format has.
    pub fn levels(&self) -> impl Iterator<Item = Level> + Clone {
        let has = |setting| self.compress_settings.contains(&setting);
        let fast = has(Setting::Fast).then_some(Level::Fast);
        let best = has(Setting::Best).then_some(Level::Best);
        [fast, Some(Level::Default), best].into_iter().flatten()
    }

    /// Fails if `settings` holds one that compressing does not take.
    pub fn check_compress(&self, settings: &Settings) -> Result<()> {
        self.check(settings, self.compress_settings, "compressing to")
    }

    /// Fails if `settings` holds one that decompressing does not take.
    pub fn check_decompress(&self, settings: &Settings) -> Result<()> {
        self.check(settings, self.decompress_settings, "decompressing")
    }

    fn check(&self, settings: &Settings, taken: &[Setting], action: &'static str) -> Result<()> {
        match settings.given().find(|given| !taken.contains(given)) {
            None => Ok(()),
            Some(stray) => Err(Error::NotApplicable {
                option: stray.flag(),
                action,
                format: self.name,
            }),
        }
    }
}
