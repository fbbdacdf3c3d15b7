//! The one table of formats.

use crate::base::Codec;
use crate::formats;

/// Every format. The first is the default.
pub static FORMATS: &[&dyn Codec] = &[
    &formats::lzss3do::Lzss3do,
    &formats::comp3do::Comp3do,
    &formats::asset3do::Asset3do,
    &formats::ggc::Ggc,
    &formats::et::Et,
    &formats::compressed::Compressed,
    &formats::kmtf::Kmtf,
    &formats::mtf::Mtf,
    &formats::t2::T2,
    &formats::lz10::CODEC,
    &formats::lz11::CODEC,
    &formats::yaz0::Yaz0,
    &formats::yay0::CODEC,
    &formats::mio0::CODEC,
    &formats::rle::Rle,
    &formats::huff4::CODEC,
    &formats::huff8::CODEC,
    &formats::blz::Blz,
    &formats::kosinski::Kosinski,
    &formats::kosinskim::KosinskiModuled,
    &formats::nemesis::Nemesis,
    &formats::enigma::Enigma,
    &formats::saxman::Saxman,
];

/// The formats that have so little of a header that another's file could fit one by chance. In
/// detection, they lose a tie with any other.
pub(super) const WEAKLY_MARKED: &[&str] = &["kosinski", "kosinskim", "nemesis", "enigma", "saxman"];

/// Finds a format by its name or an alias, in any letter case.
pub fn find(name: &str) -> Option<&'static dyn Codec> {
    find_among(FORMATS, name)
}

/// Like [`find`], in the caller's own table of formats.
pub fn find_among(formats: &[&'static dyn Codec], name: &str) -> Option<&'static dyn Codec> {
    formats.iter().copied().find(|codec| {
        let spec = codec.spec();
        let mut names = spec.aliases.iter().chain([&spec.name]);
        names.any(|known| known.eq_ignore_ascii_case(name))
    })
}
