//! The dictionary browser: what each key does, and what the screen shows.

use ratatui::Frame;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::layout::{Constraint, Layout};
use ratatui::style::Stylize;
use ratatui::text::Line;
use ratatui::widgets::{Block, Paragraph};
use retropack::t2::Entry;

use super::folders::{self, Folder};

const KEYS: &str = "j/k move   l/Enter open   h back   / search   q quit";

/// An open folder.
struct Listing {
    folder: Folder,
    children: Vec<Folder>,
    selected: usize,
}

impl Listing {
    fn open(folder: Folder, entries: &[Entry]) -> Self {
        Self {
            children: folder.children(entries),
            folder,
            selected: 0,
        }
    }

    fn rows(&self) -> usize {
        match self.children.len() {
            0 => self.folder.entries.len(),
            folders => folders,
        }
    }

    fn row(&self, row: usize, entries: &[Entry]) -> String {
        if let Some(child) = self.children.get(row) {
            return format!(
                " {:<17}{:>12} entries ",
                child.name(entries) + "/",
                child.entries.len()
            );
        }
        let entry = &entries[self.folder.entries.start + row];
        format!(
            " {:<17}token {} ",
            folders::sequence_text(entry),
            entry.token()
        )
    }
}

pub struct Browser {
    heading: String,
    /// Sorted.
    entries: Vec<Entry>,
    here: Listing,
    /// The folders above, the root first.
    above: Vec<Listing>,
    /// The search being typed.
    query: Option<String>,
    notice: Option<String>,
    /// The rows on the screen.
    page: usize,
}

impl Browser {
    pub fn new(name: String, entries: Vec<Entry>, declared: u64) -> Self {
        let heading = match entries.len() as u64 {
            loaded if loaded < declared => {
                format!("first {loaded} of {declared} entries (see --max-entries) in {name}")
            }
            loaded => format!("{loaded} entries in {name}"),
        };
        Self {
            heading,
            here: Listing::open(Folder::root(&entries), &entries),
            entries,
            above: Vec::new(),
            query: None,
            notice: None,
            page: 1,
        }
    }

    /// Acts on a key. Returns `false` to quit.
    pub fn press(&mut self, key: KeyEvent) -> bool {
        if key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL) {
            return false;
        }
        self.notice = None;
        if let Some(query) = self.query.take() {
            self.edit(query, key.code);
            return true;
        }
        match key.code {
            KeyCode::Char('q') => return false,
            KeyCode::Up | KeyCode::Char('k') => self.step(-1),
            KeyCode::Down | KeyCode::Char('j') => self.step(1),
            KeyCode::PageUp => self.step(-(self.page as isize)),
            KeyCode::PageDown => self.step(self.page as isize),
            KeyCode::Home | KeyCode::Char('g') => self.step(isize::MIN),
            KeyCode::End | KeyCode::Char('G') => self.step(isize::MAX),
            KeyCode::Right | KeyCode::Enter | KeyCode::Char('l') => self.enter(),
            KeyCode::Left | KeyCode::Backspace | KeyCode::Char('h') => self.leave(),
            KeyCode::Char('/') => self.query = Some(String::new()),
            _ => {}
        }
        true
    }

    fn step(&mut self, rows: isize) {
        let last = self.here.rows().saturating_sub(1);
        self.here.selected = self.here.selected.saturating_add_signed(rows).min(last);
    }

    fn enter(&mut self) {
        if let Some(child) = self.here.children.get(self.here.selected) {
            let inner = Listing::open(child.clone(), &self.entries);
            self.above.push(std::mem::replace(&mut self.here, inner));
        }
    }

    fn leave(&mut self) {
        if let Some(outer) = self.above.pop() {
            self.here = outer;
        }
    }

    fn edit(&mut self, mut query: String, key: KeyCode) {
        match key {
            KeyCode::Esc => return,
            KeyCode::Enter if query.is_empty() => return,
            KeyCode::Enter => return self.search(&query),
            KeyCode::Backspace => drop(query.pop()),
            KeyCode::Char(c) if c.is_ascii_hexdigit() && query.len() < 15 => {
                query.push(c.to_ascii_lowercase())
            }
            _ => {}
        }
        self.query = Some(query);
    }

    fn search(&mut self, query: &str) {
        let Some(found) = folders::search(&self.entries, query) else {
            self.notice = Some(format!("no sequence starts with {query}"));
            return;
        };
        (0..self.above.len()).for_each(|_| self.leave());
        while let Some(row) = self
            .here
            .children
            .iter()
            .position(|c| c.entries.contains(&found))
        {
            self.here.selected = row;
            self.enter();
        }
        self.here.selected = found - self.here.folder.entries.start;
    }

    pub fn draw(&mut self, frame: &mut Frame) {
        let heights = [
            Constraint::Length(1),
            Constraint::Fill(1),
            Constraint::Length(1),
        ];
        let [top, middle, bottom] = Layout::vertical(heights).areas(frame.area());
        let path = self
            .above
            .iter()
            .chain([&self.here])
            .map(|l| l.folder.name(&self.entries) + "/");
        let block = Block::bordered().title(format!(" {} ", path.collect::<String>()));
        self.page = usize::from(block.inner(middle).height).max(1);

        // Only the page with the selection is formatted, however long the list is.
        let first = self.here.selected / self.page * self.page;
        let line = |row| match Line::from(self.here.row(row, &self.entries)) {
            line if row == self.here.selected => line.reversed(),
            line => line,
        };
        let lines: Vec<_> = (first..self.here.rows().min(first + self.page))
            .map(line)
            .collect();
        let status = match (&self.query, &self.notice) {
            (Some(query), _) => &format!("search for hex digits: {query}_"),
            (_, Some(notice)) => notice,
            _ => KEYS,
        };
        frame.render_widget(self.heading.as_str().bold(), top);
        frame.render_widget(Paragraph::new(lines).block(block), middle);
        frame.render_widget(status, bottom);
    }
}

#[cfg(test)]
mod tests {
    use ratatui::Terminal;
    use ratatui::backend::TestBackend;
    use ratatui::style::Modifier;
    use retropack::t2::{Entries, Recipe};

    use super::*;

    fn browser(limit: usize) -> Browser {
        let mut file = Vec::new();
        Recipe::default().generate(&mut file).unwrap();
        let mut entries: Vec<_> = Entries::new(&file[..])
            .unwrap()
            .take(limit)
            .flatten()
            .collect();
        entries.sort();
        Browser::new("test.t2db".into(), entries, 69_879)
    }

    /// Types `keys`, and returns the screen and its selected row.
    fn after(browser: &mut Browser, keys: &str, (width, height): (u16, u16)) -> (String, String) {
        for key in keys.chars() {
            let special = [
                ('\n', KeyCode::Enter),
                ('^', KeyCode::Up),
                ('v', KeyCode::Down),
            ];
            let special = special
                .into_iter()
                .chain([('<', KeyCode::Left), ('>', KeyCode::Right)]);
            let code = special
                .into_iter()
                .find(|pair| pair.0 == key)
                .map(|pair| pair.1);
            assert!(browser.press(code.unwrap_or(KeyCode::Char(key)).into()));
        }
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| browser.draw(frame)).unwrap();
        let cells = terminal.backend().buffer().content();
        let selected = cells
            .iter()
            .filter(|cell| cell.modifier.contains(Modifier::REVERSED));
        let selected: String = selected.map(|cell| cell.symbol()).collect();
        let words: Vec<_> = selected.split_whitespace().collect();
        (
            cells.iter().map(|cell| cell.symbol()).collect(),
            words.join(" "),
        )
    }

    const SIZE: (u16, u16) = (80, 24);

    #[test]
    fn keys_walk_by_depth_and_leading_digits() {
        for [down, up, open, back] in [
            ["j", "k", "l", "h"],
            ["v", "^", ">", "<"],
            ["j", "k", "\n", "h"],
        ] {
            let mut browser = browser(usize::MAX);
            assert_eq!(after(&mut browser, up, SIZE).1, "depth 5/ 255 entries");
            let (screen, selected) = after(
                &mut browser,
                &[down, open, down, down, up, open].concat(),
                SIZE,
            );
            assert!(
                screen.contains(" /depth 6/1/ ") && selected.starts_with("10/"),
                "{screen}"
            );
            assert!(
                after(&mut browser, &back.repeat(5), SIZE)
                    .1
                    .starts_with("depth 6/")
            );
            assert!(!browser.press(KeyCode::Char('q').into()));
        }
    }

    #[test]
    fn search_goes_to_the_entry_or_says_there_is_none() {
        let mut browser = browser(usize::MAX);
        assert_eq!(
            after(&mut browser, "/F4A7c15\n", SIZE).1,
            "f4a7c15 token 711"
        );
        assert_eq!(after(&mut browser, "/a7c1\n", SIZE).1, "a7c15 token 511");
        assert!(
            after(&mut browser, "/00q00", SIZE)
                .0
                .contains("search for hex digits: 0000_")
        );
        let (screen, selected) = after(&mut browser, "0\n", SIZE);
        assert!(screen.contains("no sequence starts with 00000") && selected.starts_with("a7c15"));
    }

    #[test]
    fn it_says_when_entries_were_left_out() {
        assert!(
            after(&mut browser(300), "", SIZE)
                .0
                .contains("first 300 of 69879 entries")
        );
        assert!(
            after(&mut browser(usize::MAX), "", SIZE)
                .0
                .starts_with("69879 entries in test.t2db")
        );
        assert_eq!(after(&mut browser(0), "jlGh/1\n", SIZE).1, "");
    }

    #[test]
    fn the_selection_stays_in_view_at_any_size() {
        let mut browser = browser(usize::MAX);
        after(&mut browser, "jjlG", SIZE);
        for size in [(0, 0), (1, 1), (3, 2), (200, 60), (40, 5)] {
            let (_, selected) = after(&mut browser, "", size);
            assert_eq!(selected.starts_with("f/"), size.1 >= 5, "{size:?}");
        }
    }
}
