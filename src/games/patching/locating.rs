//! Finding the stream at an offset, and the member that it lies in.

use super::patch::PatchOptions;
use super::patcher::Patcher;
use super::site::{Site, stream_at};
use crate::base::{Codec, Error, Result};
use crate::games::scan::whole_member;
use crate::games::tree::Region;
use crate::scanning::Embedded;

impl Patcher<'_> {
    /// The stream at the options' offset, in their format if they give one.
    pub fn stream(&mut self, options: &PatchOptions) -> Result<Embedded> {
        self.prepare(options)?;
        let site = match self.site_at(options.offset, options.format) {
            Ok(site) => site,
            // The offset is likely to be one in what the archive holds.
            Err(error) => return Err(self.game.image.as_archive()?.unwrap_or(error)),
        };
        site.room(options)?;
        Ok(site.stream)
    }

    fn site_at(&self, offset: u64, format: Option<&'static dyn Codec>) -> Result<Site> {
        let place = self.game.image.place_of(offset)?;
        let region = self.region_at(place)?;
        let whole = whole_member(&self.game, &region)?;
        let by_table = whole.filter(|(_, whole)| whole.place == place);
        let format = format.or(by_table.map(|(_, whole)| whole.codec));
        let format = format.or(self.formats.get(&place).copied());
        let stream = stream_at(&self.game, &region, place, format)?;
        Ok(Site { region, stream })
    }

    pub(super) fn region_at(&self, place: u64) -> Result<Region> {
        let region = Region::holding(&self.regions, place).cloned();
        region.ok_or(Error::Truncated {
            offset: self.game.image.file_length(),
            place: "before the stream",
        })
    }

    /// The site of `old`, with all that a new stream must keep of it. A scan leaves out what takes
    /// time to learn.
    pub(super) fn site_of(&self, old: Embedded, options: &PatchOptions) -> Result<Site> {
        let mut site = match old.is_described {
            true => Site {
                region: self.region_at(old.place)?,
                stream: old.clone(),
            },
            false => self.site_at(old.offset, Some(old.codec))?,
        };
        site.room(options)?;
        site.stream.pointers = old.pointers;
        Ok(site)
    }
}
