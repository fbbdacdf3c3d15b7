//! Models of the decoders in Sonic 1, 2 and 3, which share no code with ours.
//!
//! The console checks nothing. A model panics wherever it would read garbage or lose data, and
//! unless the stream fills its bytes.

/// Decodes `stream`, which has no padding, as the console does.
pub fn decode(format: &str, stream: &[u8]) -> Vec<u8> {
    let mut source = Source { stream, bit: 0 };
    let data = match format {
        "kosinski" => kosinski(&mut source),
        "kosinskim" => moduled(&mut source),
        "nemesis" => nemesis(&mut source),
        "enigma" => enigma(&mut source),
        "saxman" => saxman(&mut source),
        _ => panic!("no model of {format}"),
    };
    assert_eq!(source.bit.div_ceil(8), stream.len(), "unread bytes");
    data
}

struct Source<'a> {
    stream: &'a [u8],
    bit: usize,
}

impl Source<'_> {
    /// The next bits. Those after the stream belong to other data, and are all ones here.
    fn peek(&self, count: usize) -> usize {
        let bit = |at: usize| {
            self.stream
                .get(at / 8)
                .map_or(1, |byte| byte >> (7 - at % 8) & 1)
        };
        (self.bit..self.bit + count).fold(0, |bits, at| bits << 1 | usize::from(bit(at)))
    }

    fn take(&mut self, count: usize) -> usize {
        let bits = self.peek(count);
        self.bit += count;
        assert!(
            self.bit <= 8 * self.stream.len(),
            "uses bits after the stream"
        );
        bits
    }

    fn little_word(&mut self) -> usize {
        self.take(8) | self.take(8) << 8
    }
}

fn copy(data: &mut Vec<u8>, distance: usize, length: usize) {
    assert!((1..=data.len()).contains(&distance), "copies garbage");
    (0..length).for_each(|_| data.push(data[data.len() - distance]));
}

fn kosinski(source: &mut Source) -> Vec<u8> {
    let (mut descriptor, mut left) = (source.little_word(), 16);
    let mut flag = |source: &mut Source| {
        let flag = descriptor & 1;
        (descriptor, left) = match left {
            1 => (source.little_word(), 16),
            _ => (descriptor >> 1, left - 1),
        };
        flag
    };
    let mut data = Vec::new();
    loop {
        if flag(source) == 1 {
            data.push(source.take(8) as u8);
        } else if flag(source) == 0 {
            let length = 2 * flag(source) + flag(source) + 2;
            copy(&mut data, 256 - source.take(8), length);
        } else {
            let distance = 8192 - source.take(8) - 256 * source.take(5);
            match source.take(3) {
                0 => match source.take(8) {
                    0 => return data,
                    1 => {}
                    count => copy(&mut data, distance, count + 1),
                },
                count => copy(&mut data, distance, count + 2),
            }
        }
    }
}

fn moduled(source: &mut Source) -> Vec<u8> {
    let mut words = match source.take(16) {
        0xa000 => 0x4000,
        length => length / 2,
    };
    assert!(words > 0, "stalls the queue");
    let mut data = Vec::new();
    while words > 0 {
        source.bit = 16 + (source.bit - 16).next_multiple_of(128);
        let (module, count) = (kosinski(source), words.min(2048));
        assert!(module.len() <= 4096, "overruns the buffer");
        data.extend(&module[..2 * count]);
        words -= count;
    }
    data
}

fn nemesis(source: &mut Source) -> Vec<u8> {
    let (is_xor, tiles) = (source.take(1) == 1, source.take(15));
    // The rows are counted down in 16 bits.
    let rows = (8 * tiles + 0xffff) % 0x10000 + 1;
    let (mut table, mut colour) = ([None; 256], None);
    while source.peek(8) != 0xff {
        if source.take(1) == 1 {
            colour = Some(source.take(7));
            continue;
        }
        let (run, length, code) = (source.take(3) + 1, source.take(4), source.take(8));
        assert!((1..=8).contains(&length));
        let indexes = code << (8 - length)..(code + 1) << (8 - length);
        assert!(indexes.end <= 252, "a code hides behind an inline run");
        for entry in &mut table[indexes] {
            let old = entry.replace((length, run, colour.unwrap()));
            assert_eq!(old, None, "codes overlap");
        }
    }
    source.take(8);
    let mut pixels = Vec::new();
    while pixels.len() < 8 * rows {
        let (run, colour) = if source.peek(6) == 0b11_1111 {
            source.take(6);
            (source.take(3) + 1, source.take(4))
        } else {
            let (length, run, colour) = table[source.peek(8)].expect("an entry that was filled");
            source.take(length);
            (run, colour)
        };
        assert!(colour < 16);
        pixels.resize(pixels.len() + run, colour as u8);
    }
    let pairs = pixels[..8 * rows].chunks(2);
    let mut data: Vec<u8> = pairs.map(|pair| pair[0] << 4 | pair[1]).collect();
    if is_xor {
        (4..data.len()).for_each(|at| data[at] ^= data[at - 4]);
    }
    data
}

fn enigma(source: &mut Source) -> Vec<u8> {
    let (width, mask) = (source.take(8), source.take(8));
    let (mut counter, common) = (source.take(16), source.take(16));
    let value = |source: &mut Source| {
        assert!(
            width >= 1 && width + mask.count_ones() as usize <= 16,
            "garbles a value"
        );
        let flags = (0..5).rev().filter(|flag| mask >> flag & 1 == 1);
        flags
            .map(|flag| source.take(1) << (11 + flag))
            .sum::<usize>()
            + source.take(width)
    };
    let mut words = Vec::new();
    loop {
        let kind = source.take(2 + source.peek(1));
        let count = source.take(4) + 1;
        match kind {
            0b00 => {
                words.extend(counter..counter + count);
                counter += count;
            }
            0b01 => words.extend(vec![common; count]),
            0b111 if count == 16 => break,
            0b111 => words.extend((0..count).map(|_| value(source))),
            _ => {
                let (first, step) = (value(source), [0, 1, 0xffff][kind - 0b100]);
                words.extend((0..count).map(|i| first + i * step));
            }
        }
    }
    let words = words.into_iter();
    words.flat_map(|word| (word as u16).to_be_bytes()).collect()
}

fn saxman(source: &mut Source) -> Vec<u8> {
    let end = 8 * (2 + source.little_word());
    let (mut data, mut flags) = (Vec::new(), 1);
    while source.bit < end {
        if flags == 1 {
            flags = 0x100 | source.take(8);
        }
        if flags & 1 == 1 {
            data.push(source.take(8) as u8);
        } else {
            let place = source.take(8) + 256 * source.take(4);
            let length = source.take(4) + 3;
            match (data.len() + 8192 - 18 - place) % 4096 {
                distance if distance > data.len() => data.extend(vec![0; length]),
                distance => copy(&mut data, distance, length),
            }
        }
        flags >>= 1;
    }
    assert!(data.len() <= 32_768, "the 68000 goes wrong");
    data
}
