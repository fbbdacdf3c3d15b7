//! The four formats, and telling them by name and by content.

use std::path::Path;

use super::wrong_base::is_archive;
use super::{bps, ips, ups, vcdiff};
use crate::base::{Error, Result};

/// A format of patch file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Moves data, and checks the base, the result and itself. The usual choice for a ROM.
    Bps,
    /// Overwrites bytes in the first 16 MiB, and checks nothing.
    Ips,
    /// Overwrites bytes, and checks as BPS does.
    Ups,
    /// xdelta's format. It moves data and checks the result. The usual choice for a disc.
    Vcdiff,
}

/// The start of patch files that are refused by name.
const UNSUPPORTED: [(&[u8], &str); 3] =
    [(b"%XDZ", "xdelta 1"), (b"IPS32", "IPS32"), (b"PPF", "PPF")];

impl Format {
    /// Every format.
    pub const ALL: [Self; 4] = [Self::Bps, Self::Ips, Self::Ups, Self::Vcdiff];

    /// Its name, which is also its usual file ending.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bps => "bps",
            Self::Ips => "ips",
            Self::Ups => "ups",
            Self::Vcdiff => "xdelta",
        }
    }

    /// The format called `name`, in any letter case. `vcdiff` is another name for `xdelta`.
    pub fn named(name: &str) -> Option<Self> {
        let names = Self::ALL.into_iter().map(|format| (format.name(), format));
        let mut names = names.chain([("vcdiff", Self::Vcdiff)]);
        Some(names.find(|(own, _)| own.eq_ignore_ascii_case(name))?.1)
    }

    /// The format that the ending of `path` names.
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::named(path.extension()?.to_str()?)
    }

    /// The format of a patch that starts with `head`.
    pub fn of_patch(head: &[u8]) -> Result<Self> {
        let mut formats = Self::ALL.into_iter();
        if let Some(format) = formats.find(|format| head.starts_with(format.magic())) {
            return Ok(format);
        }
        let other = UNSUPPORTED.iter().find(|other| head.starts_with(other.0));
        let message = match other {
            Some((_, name)) => {
                format!("this patch is in the {name} format, which is not supported")
            }
            None => "not a BPS, IPS, UPS or xdelta patch".into(),
        };
        let hint =
            is_archive(head).then(|| "it is an archive: unpack the patch from it first".into());
        Err(Error::Other { message, hint })
    }

    fn magic(self) -> &'static [u8] {
        match self {
            Self::Bps => bps::MAGIC,
            Self::Ips => ips::MAGIC,
            Self::Ups => ups::MAGIC,
            Self::Vcdiff => vcdiff::MAGIC,
        }
    }
}
