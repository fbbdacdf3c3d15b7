//! Everything that is said to the user. Messages go to standard error, results to standard output.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use anyhow::Result;
use clap::builder::styling::{AnsiColor, Style};
use retropack::Warning;
use serde_json::{Value, json};

use super::failure::{Exit, Failure};
use super::progress::Progress;
use super::text::{STDOUT, escaped, is_hazard, shown, spelt, with_hex};
use crate::cli::blocking_io::Blocking;

pub struct Console {
    quiet: bool,
    /// Whether results are JSON, and then the name of the command, which each object carries.
    pub json: bool,
    command: &'static str,
    pub progress: Progress,
}

impl Console {
    pub fn new(quiet: bool, json_command: Option<&'static str>) -> Self {
        Self {
            quiet,
            json: json_command.is_some(),
            command: json_command.unwrap_or_default(),
            progress: Progress::new(!quiet && io::stderr().is_terminal()),
        }
    }

    /// A line for standard error, unless `-q` is given.
    pub fn note(&self, line: &str) {
        if !self.quiet {
            self.tell(line);
        }
    }

    /// Shows a warning of the library. `-q` hides it unless it is [serious](Warning::is_serious).
    pub fn warning(&self, file: &Path, warning: &Warning) {
        if warning.is_serious() || !self.quiet {
            self.warn_even_if_quiet(file, with_hex(warning, warning.offset()));
        }
    }

    pub fn warn(&self, file: &Path, warning: impl ToString) {
        if !self.quiet {
            self.warn_even_if_quiet(file, warning);
        }
    }

    pub fn warn_even_if_quiet(&self, file: &Path, warning: impl ToString) {
        let label = label("warning", AnsiColor::Yellow);
        let warning = escaped(&spelt(&warning.to_string()));
        self.tell(&format!("{label} {}: {warning}", shown(file)));
    }

    /// Reports `error`, which may concern one `input`, and returns the exit code that it calls for.
    pub fn error(&self, error: &anyhow::Error, input: Option<&Path>) -> Exit {
        let failure = error.downcast_ref::<Failure>();
        let exit = failure.map_or(Exit::Failure, |failure| failure.exit);
        if failure.is_some_and(|failure| failure.closed_pipe) {
            return exit;
        }
        let (cause, hint) = (
            format!("{error:#}"),
            failure.and_then(|failure| failure.hint.as_ref()),
        );
        let mut text = format!("{} {}", label("error", AnsiColor::Red), escaped(&cause));
        if let Some(hint) = hint {
            text += &format!("\n{} {}", label("hint", AnsiColor::Cyan), escaped(hint));
        }
        self.tell(&text);
        // A command line that is refused as a whole leaves standard output alone.
        if self.json && (input.is_some() || exit != Exit::Usage) {
            let input = input.map(Path::to_string_lossy);
            let _ = self.record(json!({"ok": false, "input": input, "error": cause, "hint": hint}));
        }
        exit
    }

    /// The exit code of a whole command, with its error reported.
    pub fn conclude(&self, result: Result<Exit>) -> Exit {
        self.progress.finish();
        result.unwrap_or_else(|error| self.error(&error, None))
    }

    /// Writes a result to standard output, with a newline.
    pub fn print(&self, text: &str) -> Result<()> {
        self.progress
            .suspend(|| print_bytes(format!("{text}\n").as_bytes()))
    }

    /// Like [`print`](Self::print), for good news that `-q` leaves out.
    pub fn verdict(&self, text: &str) -> Result<()> {
        if self.quiet { Ok(()) } else { self.print(text) }
    }

    /// Writes `fields` as a line of JSON, behind the command's name and `"ok": true`, which they
    /// may override.
    pub fn record(&self, fields: Value) -> Result<()> {
        let mut object = json!({"command": self.command, "ok": true});
        for (name, value) in fields.as_object().into_iter().flatten() {
            object[name] = value.clone();
        }
        if let Some(Value::Array(warnings)) = object.get_mut("warnings") {
            for warning in warnings {
                *warning = warning.as_str().map(spelt).into();
            }
        }
        // JSON lets some control characters stand in strings, and a terminal might obey them.
        let escape = |c: char| {
            if is_hazard(c) {
                format!("\\u{:04x}", u32::from(c))
            } else {
                c.into()
            }
        };
        self.print(&object.to_string().chars().map(escape).collect::<String>())
    }

    fn tell(&self, text: &str) {
        // With standard error gone there is nobody left to tell.
        let line = format!("{text}\n");
        let _ = self
            .progress
            .suspend(|| Blocking(io::stderr()).write_all(line.as_bytes()));
    }
}

pub fn print_bytes(bytes: &[u8]) -> Result<()> {
    let mut stdout = Blocking(io::stdout().lock());
    let written = stdout.write_all(bytes).and_then(|()| stdout.flush());
    Ok(written.map_err(|error| Failure::io(STDOUT.as_ref(), "write", error))?)
}

/// Shows the argument parser's help, version or complaint.
pub fn show_usage(message: &clap::Error) -> Exit {
    if message.use_stderr() {
        let _ = write_usage(message, io::stderr().is_terminal(), Blocking(io::stderr()));
        return Exit::Usage;
    }
    match write_usage(message, io::stdout().is_terminal(), Blocking(io::stdout())) {
        Ok(()) => Exit::Success,
        Err(_) => Exit::Failure,
    }
}

fn write_usage(message: &clap::Error, is_terminal: bool, mut stream: impl Write) -> io::Result<()> {
    let (mut text, mut has_colour) = (message.render().ansi().to_string(), is_terminal);
    // The parser quotes arguments, whole or in part, and its colours are escapes like any other.
    for argument in std::env::args_os() {
        let argument = argument.to_string_lossy();
        if argument.contains(is_hazard) {
            has_colour = false;
            if argument.chars().count() > 1 {
                text = text.replace(&*argument, &escaped(&argument));
            }
        }
    }
    if !(has_colour && colour_allowed()) {
        let lines: Vec<_> = without_colour(&text).split('\n').map(escaped).collect();
        text = lines.join("\n");
    }
    stream.write_all(text.as_bytes())?;
    stream.flush()
}

fn without_colour(text: &str) -> String {
    let mut parts = text.split("\x1b[");
    let mut plain = String::from(parts.next().unwrap_or_default());
    for part in parts {
        let code_end = part.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        match code_end.strip_prefix('m') {
            Some(rest) => plain += rest,
            None => plain.extend(["\x1b[", part]),
        }
    }
    plain
}

/// Whether colour is welcome on a terminal.
fn colour_allowed() -> bool {
    // A console of Windows obeys colour codes only once it is asked to, which this does.
    #[cfg(windows)]
    if !ratatui::crossterm::ansi_support::supports_ansi() {
        return false;
    }
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn label(word: &str, colour: AnsiColor) -> String {
    let style = if io::stderr().is_terminal() && colour_allowed() {
        colour.on_default().bold()
    } else {
        Style::new()
    };
    format!("{style}{word}:{style:#}")
}
