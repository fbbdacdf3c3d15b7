//! The five formats as their description gives them, with no thought for speed.

#[derive(Clone, Copy, Debug)]
pub enum Token {
    Literal(u8),
    Match { length: usize, distance: usize },
}

#[derive(Clone, Copy, Debug)]
pub struct Model {
    pub format: &'static str,
    pub min_distance: usize,
    /// The tool whose rule to follow.
    pub encoder: &'static str,
}

impl Model {
    pub fn of(format: &'static str) -> Self {
        let min_distance = if format.starts_with("lz") { 2 } else { 1 };
        let encoder = match format {
            "lz10" => "gbagfx",
            "lz11" => "gbalzss",
            _ => "crunch64",
        };
        Self {
            format,
            min_distance,
            encoder,
        }
    }

    fn max_length(self) -> usize {
        match self.format {
            "lz10" | "mio0" => 18,
            "lz11" if self.encoder == "gbalzss" => 65_808,
            "lz11" => 61_968,
            _ => 273,
        }
    }

    /// The length of the longest match at `at`, and its nearest and farthest distance.
    fn longest(self, data: &[u8], at: usize) -> (usize, usize, usize) {
        let wanted = &data[at..data.len().min(at + self.max_length())];
        let mut best = (0, 0, 0);
        for distance in self.min_distance..=at.min(4096) {
            let source = &data[at - distance..];
            if source.first() != wanted.first() || source[..best.0] != wanted[..best.0] {
                continue;
            }
            let pairs = source.iter().zip(wanted).skip(best.0);
            match pairs.take_while(|(a, b)| a == b).count() {
                0 => best.2 = distance,
                more => best = (best.0 + more, distance, distance),
            }
        }
        best
    }

    /// The reference encoder's tokens.
    pub fn parse(self, data: &[u8]) -> Vec<Token> {
        let value = |at| match self.longest(data, at).0 {
            ..3 => 1,
            length => length,
        };
        let (mut tokens, mut at) = (Vec::new(), 0);
        while at < data.len() {
            let (mut length, nearest, mut distance) = self.longest(data, at);
            let left = data.len() - at;
            match self.encoder {
                _ if length < 3 => {}
                "gbagfx" => distance = nearest,
                "gbalzss" if length == left => distance = nearest,
                "gbalzss" if length + value(at + length) <= value(at + 1) + 1 => length = 1,
                "gbalzss" if length == self.max_length() => distance = nearest,
                "gbalzss" | "nitrogfx" => {}
                _ => {
                    let (next, _, farthest) = self.longest(data, at + 1);
                    if next >= length + 2 {
                        tokens.push(Token::Literal(data[at]));
                        (at, length, distance) = (at + 1, next, farthest);
                    }
                }
            }
            if length < 3 {
                tokens.push(Token::Literal(data[at]));
                at += 1;
            } else {
                tokens.push(Token::Match { length, distance });
                at += length;
            }
        }
        tokens
    }

    fn match_bytes(self, length: usize, distance: usize) -> Vec<u8> {
        let d = distance - 1;
        let (value, size) = match (self.format, length) {
            ("lz10" | "mio0", _) => ((length - 3) << 12 | d, 2),
            ("lz11", ..=16) => ((length - 1) << 12 | d, 2),
            ("lz11", ..=272) => ((length - 17) << 12 | d, 3),
            ("lz11", _) => (1 << 28 | (length - 273) << 12 | d, 4),
            (_, ..=17) => ((length - 2) << 12 | d, 2),
            _ => (d << 8 | (length - 18), 3),
        };
        (value as u32).to_be_bytes()[4 - size..].to_vec()
    }

    /// A file of `tokens`, whose header says `length`.
    pub fn pack(self, length: usize, tokens: &[Token]) -> Vec<u8> {
        let is_bios = self.format.starts_with("lz");
        let (mut groups, mut flags, mut links, mut bytes) = (vec![], vec![], vec![], vec![]);
        for group in tokens.chunks(8) {
            let (mut flag_byte, mut mixed) = (0, Vec::new());
            for (i, &token) in group.iter().enumerate() {
                let (is_literal, packed) = match token {
                    Token::Literal(byte) => (true, vec![byte]),
                    Token::Match { length, distance } => {
                        (false, self.match_bytes(length, distance))
                    }
                };
                flag_byte |= u8::from(is_literal != is_bios) << (7 - i);
                let (link, rest) = packed.split_at(if is_literal { 0 } else { 2 });
                links.extend_from_slice(link);
                bytes.extend_from_slice(rest);
                mixed.extend(packed);
            }
            flags.push(flag_byte);
            groups.push(flag_byte);
            groups.extend(mixed);
        }
        let pad = crate::support::padded;
        let word = |value: usize| (value as u32).to_be_bytes();
        let tables = |magic: &[u8]| {
            let start = 16 + pad(&flags).len();
            let header = [word(length), word(start), word(start + links.len())];
            [magic, header.as_flattened(), &pad(&flags), &links, &bytes].concat()
        };
        let bios = |kind: u8| {
            let field = &(length as u64).to_le_bytes()[..if length == 0 { 7 } else { 3 }];
            pad(&[&[kind], field, &groups].concat())
        };
        match self.format {
            "lz10" => bios(0x10),
            "lz11" => bios(0x11),
            "yaz0" => [b"Yaz0", &word(length)[..], &[0; 8], &groups].concat(),
            "yay0" => tables(b"Yay0"),
            _ => tables(b"MIO0"),
        }
    }

    /// The fewest bits that any tokens for `data` take, by trying every length at every position.
    pub fn least_bits(self, data: &[u8]) -> u64 {
        let lengths = 3..=self.max_length().min(data.len());
        let sizes: Vec<_> = lengths.map(|n| self.match_bytes(n, 1).len()).collect();
        let mut bits = vec![0; data.len() + 1];
        for at in (0..data.len()).rev() {
            let matches = (3..=self.longest(data, at).0).zip(&sizes);
            let matches = matches.map(|(length, &size)| bits[at + length] + 8 * size as u64 + 1);
            bits[at] = matches.fold(bits[at + 1] + 9, u64::min);
        }
        bits[0]
    }
}
