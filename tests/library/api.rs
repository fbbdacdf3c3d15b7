//! The module of each format, and what the library says when it fails.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::rc::Rc;

use retropack::{
    Direction, Error, FORMATS, Level, Settings, comp3do, ggc, kmtf, lz10, lzss3do, mio0, mtf, yay0,
    yaz0,
};

use crate::helpers::fitted;
use crate::support::*;

#[test]
fn a_module_writes_and_reads_the_originals_bytes() {
    type Function = fn(&[u8]) -> retropack::Result<Vec<u8>>;
    let modules: [(_, Function, Function); 5] = [
        ("yaz0/text.yaz0", yaz0::compress, yaz0::decompress),
        ("yay0/text.yay0", yay0::compress, yay0::decompress),
        ("mio0/text.mio0", mio0::compress, mio0::decompress),
        ("lz10/text.lz10", lz10::compress, lz10::decompress),
        ("ggc/text.COMP", ggc::compress, ggc::decompress),
    ];
    let plain = testdata("inputs/text.bin");
    for (vector, compress, decompress) in modules {
        assert!(compress(&plain).unwrap() == testdata(vector), "{vector}");
        assert!(decompress(&testdata(vector)).unwrap() == plain, "{vector}");
    }
}

#[test]
fn typed_options_reach_the_codec_and_serve_both_directions() {
    let runs = testdata("inputs/runs.bin");
    let options = lz10::Options::new().min_distance(1).offset(3);
    let packed = options.compress(&runs).unwrap();
    assert!(packed == testdata("lz10/runs.d1.lz10"));
    assert!(options.decompress(&[b"pad", &packed[..]].concat()).unwrap() == runs);

    let with_header = comp3do::compress(&runs).unwrap();
    let raw = comp3do::Options::new().raw(true);
    assert!(raw.compress(&runs).unwrap() == with_header[4..]);
    assert!(raw.raw(false).compress(&runs).unwrap() == with_header);

    let best = yaz0::Options::new().level(Level::Best);
    let text = testdata("inputs/text.bin");
    assert!(best.compress(&text).unwrap().len() < testdata("yaz0/text.yaz0").len());
    let capped = lz10::Options::new().max_output(9).decompress(&packed);
    assert!(matches!(capped, Err(Error::OutputLimit { limit: 9 })));
}

/// Neither `Send` nor `Sync`.
#[derive(Clone, Default)]
struct Local(Rc<RefCell<io::Cursor<Vec<u8>>>>);

impl Read for Local {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.borrow_mut().read(buffer)
    }
}

impl Write for Local {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn readers_and_writers_need_not_be_send() {
    let plain = mixed(5, 3 << 20);
    let (source, packed, back) = <(Local, Local, Local)>::default();
    source.0.borrow_mut().get_mut().extend(&plain);
    let options = yaz0::Options::new().threads(3);
    options.compress_stream(source, packed.clone()).unwrap();
    assert!(*packed.0.borrow().get_ref() == yaz0::compress(&plain).unwrap());
    packed.0.borrow_mut().set_position(0);
    options.decompress_stream(packed, back.clone()).unwrap();
    assert!(*back.0.borrow().get_ref() == plain);

    let full = options.compress_stream(&plain[..], &mut [0; 100][..]);
    assert!(matches!(full, Err(Error::Write(_))));
}

#[test]
fn a_dropped_encoder_ends_its_stream_unless_the_thread_panics() {
    let text = testdata("inputs/text.bin");
    let mut packed = Vec::new();
    let mut encoder = lzss3do::Encoder::new(&mut packed, Level::Default);
    encoder.write_all(&text).unwrap();
    drop(encoder);
    assert!(packed == testdata("lzss3do/text.lzss"));

    packed.clear();
    let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        let mut encoder = lzss3do::Encoder::new(&mut packed, Level::Default);
        encoder.write_all(&text[..100]).unwrap();
        panic!("the rest of the data never comes");
    }));
    assert!(lzss3do::decompress(&packed).is_err());
}

#[test]
fn errors_and_warnings_name_no_flag() {
    let text = testdata("inputs/text.bin");
    let packed = mtf::Options::new().order(1).compress(&text).unwrap();
    let mut errors = vec![
        kmtf::Options::new().order(9).compress(&text),
        kmtf::Options::new().memory(1).compress(&text),
        mtf::decompress(&packed),
        lz10::Options::new().offset(9).decompress(b"short"),
        lzss3do::Options::new().size(9).decompress(&[0; 4]),
        lzss3do::Options::new().fill(6).compress(&text),
    ];
    let mut said = Vec::new();
    for codec in FORMATS {
        let mut settings = Settings::default();
        settings.max_output = Some(1);
        errors.push(codec.compress_slice(&text, &settings));
        settings.cycles = Some(999);
        errors.push(codec.compress_slice(&text, &settings));
        let report = codec.compress_stream(
            fitted(*codec, &text[..999]),
            io::sink(),
            &Settings::default(),
        );
        said.extend(report.unwrap().warnings.iter().map(ToString::to_string));
    }
    for error in errors.into_iter().map(|done| done.map(drop).unwrap_err()) {
        said.push(error.to_string());
        said.extend(error.advice());
    }
    assert!(said.contains(&"`order` must be from 0 to 8, not 9".into()));
    said.retain(|text| text.contains("--") || text.contains("-f "));
    assert_eq!(said, [""; 0]);
}

#[test]
#[allow(deprecated)]
fn the_older_lists_of_settings_still_describe_a_format() {
    use retropack::Setting;

    let spec = retropack::find("kmtf").unwrap().spec();
    assert!(spec.compress_settings.contains(&Setting::Order));
    assert_eq!(spec.decompress_settings, [Setting::Memory]);
    assert_eq!(
        spec.options(Direction::Decompress),
        [Setting::Memory.option()]
    );
    let spec = retropack::find("lzss3do").unwrap().spec();
    assert_eq!(spec.own_options, [*spec.option("--fill").unwrap()]);
}
