//! Kosinski, the LZSS of Sega's Mega Drive games.

use crate::base::options::OFFSET;
use crate::base::{
    Codec, Fit, Head, Input, Output, Report, Result, Settings, Spec, Starts, Vector, Vetted,
    allocation, format_api, vector,
};
use crate::coding::sega::{self, NO_PAD, kosinski};

pub(crate) struct Kosinski;

format_api! {
    Kosinski;
    levels: BEST;
    /// End with the stream's last byte, without the zeros that Sega's encoder adds.
    fn no_pad(bool) = NO_PAD;
    /// Decode a stream that starts here, inside a larger input.
    fn offset(u64) = OFFSET;
}

impl Codec for Kosinski {
    fn spec(&self) -> &'static Spec {
        const SPEC: Spec = Spec::new("kosinski", "kos")
            .with_api(OPTIONS)
            .for_mega_drive()
            .with_origin("Sega's Mega Drive games")
            .with_good_for("any data that a Mega Drive game unpacks to memory")
            .with_limits("no checksum");
        &SPEC
    }

    fn encode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        let data = sega::read_data(input, usize::MAX)?;
        // At worst, each byte is a literal of nine bits.
        let mut packed = allocation::with_capacity(data.len() + data.len() / 7 + 32)?;
        kosinski::compress(&data, settings.level, &mut packed);
        let padding = kosinski::padding(packed.len());
        sega::write_padded(output, packed, padding, settings)
    }

    fn decode(
        &self,
        input: &mut Input,
        output: &mut Output,
        settings: &Settings,
    ) -> Result<Report> {
        sega::decode(input, settings, kosinski::walk, |stream, outline| {
            kosinski::unpack(stream, outline.length, output, settings)
        })
    }

    fn probe(&self, head: Head, settings: &Settings) -> Fit {
        sega::fit(head, settings, kosinski::walk)
    }

    fn find_starts(&self, starts: &Starts) -> Vec<usize> {
        starts.filter(|bytes| kosinski::search::could_start(bytes))
    }

    fn vet(&self, bytes: &[u8]) -> Vetted {
        kosinski::search::vet(bytes, kosinski::walk, |length| length > 0)
    }

    fn vet_expected(&self, bytes: &[u8]) -> Vetted {
        self.vet(bytes)
    }

    fn evidence(&self, bytes: &[u8]) -> u32 {
        kosinski::search::evidence(bytes)
    }

    fn vectors(&self) -> &'static [Vector] {
        const VECTORS: &[Vector] = &[
            vector!("kosinski", "abracadabra", "kos"),
            vector!("kosinski", "distance-256", "kos"),
            vector!("kosinski", "length-edges", "kos"),
            vector!("kosinski", "tiles", "kos"),
        ];
        VECTORS
    }
}
