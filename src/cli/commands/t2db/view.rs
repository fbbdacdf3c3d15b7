//! `retropack t2db view`: loading the entries, and lending the terminal to the browser.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use ratatui::crossterm::{cursor, event, execute};
use retropack::t2::Entries;

use super::browser::Browser;
use crate::cli::files::signals;
use crate::cli::files::source::Source;
use crate::cli::reporting::console::Console;
use crate::cli::reporting::failure::Failure;
use crate::cli::reporting::text::shown;

pub fn run(path: &Path, max_entries: u64, console: &Console) -> Result<()> {
    if !io::stdout().is_terminal() {
        let failure = Failure::new("`t2db view` needs a terminal");
        bail!(failure.hint("`retropack t2db stats` describes a dictionary without one"));
    }
    let source = Source::open(path)?;
    console.progress.start(source.length());
    let loaded = Entries::new(console.progress.watch(source.file())).and_then(|entries| {
        let declared = entries.declared();
        let wanted = entries.take(max_entries.try_into().unwrap_or(usize::MAX));
        Ok((wanted.collect::<Result<Vec<_>, _>>()?, declared))
    });
    let (mut entries, declared) =
        loaded.map_err(|error| Failure::from(error).about(&source.label))?;
    entries.sort_unstable();
    console.progress.finish();

    signals::cleanup().save_terminal();
    let browsed = browse(Browser::new(shown(&source.label), entries, declared));
    let _ = ratatui::try_restore();
    let _ = execute!(io::stdout(), cursor::Show);
    signals::cleanup().forget_terminal();
    browsed.context("cannot use the terminal")
}

fn browse(mut browser: Browser) -> io::Result<()> {
    // This also has a panic restore the terminal.
    let mut terminal = ratatui::try_init()?;
    // If the terminal goes away and no SIGHUP comes, reading an event spins and never returns.
    // That is rare enough to do without this thread if it cannot start.
    let _ = std::thread::Builder::new().spawn(|| {
        while io::stdout().is_terminal() {
            std::thread::sleep(Duration::from_millis(200));
        }
        std::process::exit(1);
    });
    loop {
        // Any event brings a redraw, which is all that a resize needs.
        terminal.draw(|frame| browser.draw(frame))?;
        if event::read()?
            .as_key_press_event()
            .is_some_and(|key| !browser.press(key))
        {
            return Ok(());
        }
    }
}
