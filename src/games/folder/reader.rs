//! Reading the keys of a TOML document, with a note of each mistake and its line.

use std::ops::Range;

use toml_edit::TableLike;
use unicode_normalization::UnicodeNormalization;

use crate::games::tree::names;

/// Notes the mistakes in a document.
pub struct Reader {
    line_starts: Vec<usize>,
    pub mistakes: Vec<(usize, String)>,
}

impl Reader {
    pub fn new(text: &str) -> Self {
        Self {
            line_starts: text.match_indices('\n').map(|(at, _)| at + 1).collect(),
            mistakes: Vec::new(),
        }
    }

    pub fn line_of(&self, span: Option<Range<usize>>) -> usize {
        let at = span.map_or(0, |span| span.start);
        1 + self.line_starts.partition_point(|&start| start <= at)
    }

    pub fn entry<'r, 't>(&'r mut self, table: &'t dyn TableLike, line: usize) -> Entry<'r, 't> {
        Entry {
            reader: self,
            table,
            line,
            keys: Vec::new(),
        }
    }
}

/// One table of the document. A value of the wrong type is noted, and then taken as missing.
pub struct Entry<'r, 't> {
    reader: &'r mut Reader,
    table: &'t dyn TableLike,
    pub line: usize,
    /// Those that have been asked for. Any other is a mistake.
    keys: Vec<&'static str>,
}

type Value = toml_edit::Value;

pub fn as_number(value: &Value) -> Option<u64> {
    value.as_integer()?.try_into().ok()
}

pub fn as_text(value: &Value) -> Option<String> {
    value.as_str().map(String::from)
}

impl<'t> Entry<'_, 't> {
    pub fn has(&self, key: &str) -> bool {
        self.table.contains_key(key)
    }

    /// A file inside the folder, whose name is good on every system.
    pub fn path(&mut self, key: &'static str) -> Option<String> {
        let path: String = self.text(key)?.replace('\\', "/").nfc().collect();
        let path = path.trim_start_matches("./");
        let is_absolute = path.starts_with('/') || path.get(1..2) == Some(":");
        if is_absolute || path.split('/').any(|name| name == "..") {
            self.mistake(key, "is outside the folder");
        } else if let Some(name) = path.split('/').find(|name| !names::is_safe(name)) {
            self.mistake(
                key,
                &format!("has the name {name:?}, which is not safe on every system"),
            );
        } else {
            return Some(path.into());
        }
        None
    }

    pub fn line_of(&self, key: &str) -> usize {
        let span = self.table.key(key).and_then(|key| key.span());
        span.map_or(self.line, |span| self.reader.line_of(Some(span)))
    }

    pub fn mistake(&mut self, key: &str, what: &str) {
        let mistake = (self.line_of(key), format!("{key:?} {what}"));
        self.reader.mistakes.push(mistake);
    }

    pub fn require(&mut self, keys: &[&str]) {
        for key in keys.iter().filter(|key| !self.table.contains_key(key)) {
            self.mistake(key, "is missing from this entry");
        }
    }

    pub fn value<T>(
        &mut self,
        key: &'static str,
        expected: &str,
        read: impl FnOnce(&'t Value) -> Option<T>,
    ) -> Option<T> {
        self.keys.push(key);
        let value = self.table.get(key)?.as_value().and_then(read);
        if value.is_none() {
            self.mistake(key, &format!("must be {expected}"));
        }
        value
    }

    pub fn number(&mut self, key: &'static str) -> Option<u64> {
        self.value(
            key,
            "a number of 0 or more with no quotes, such as 32 or 0x20",
            as_number,
        )
    }

    pub fn text(&mut self, key: &'static str) -> Option<String> {
        self.value(key, "text in quotes", as_text)
    }

    pub fn flag(&mut self, key: &'static str) -> bool {
        self.value(key, "true or false", Value::as_bool) == Some(true)
    }

    /// A list of values, or just one.
    pub fn list<T>(
        &mut self,
        key: &'static str,
        expected: &str,
        read: fn(&Value) -> Option<T>,
    ) -> Vec<T> {
        let read_all = |value: &Value| match value.as_array() {
            Some(values) => values.iter().map(read).collect(),
            None => read(value).map(|one| vec![one]),
        };
        self.value(key, expected, read_all).unwrap_or_default()
    }

    /// Each `[[key]]`, with its line.
    pub fn tables(&mut self, key: &'static str) -> Vec<(&'t dyn TableLike, usize)> {
        let line = |span| self.reader.line_of(span);
        if let Some(tables) = self.table.get(key).and_then(|it| it.as_array_of_tables()) {
            let tables = tables.iter().map(|it| (it as _, line(it.span()))).collect();
            self.keys.push(key);
            return tables;
        }
        let inline = |value: &'t Value| Some((value.as_inline_table()? as _, value.span()));
        let all = |value: &'t Value| value.as_array()?.iter().map(inline).collect();
        let tables: Option<Vec<_>> = self.value(key, &format!("written [[{key}]]"), all);
        let located = |(table, span)| (table, self.reader.line_of(span));
        tables.into_iter().flatten().map(located).collect()
    }

    /// Notes every key that has no meaning in `place`.
    pub fn finish(mut self, place: &str) {
        let known = self.keys.join(", ");
        for (key, _) in self.table.iter() {
            if !self.keys.contains(&key) {
                self.mistake(key, &format!("is not a key of {place}, which has: {known}"));
            }
        }
    }
}
