//! `retropack completions` and `retropack man`, both made from the argument definitions.

use anyhow::Result;
use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;

use crate::cli::arguments::Cli;
use crate::cli::reporting::console::print_bytes;
use crate::cli::reporting::failure::Exit;

pub fn completions(shell: Shell) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "retropack", &mut script);
    print_bytes(&script).map(|()| Exit::Success)
}

/// One page, with a section for each command.
pub fn man() -> Result<Exit> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let (man, mut page) = (Man::new(root.clone()), Vec::new());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_options_section(&mut page)?;
    for command in root.get_subcommands() {
        describe(command, "retropack", &mut page)?;
    }
    page.extend(b".SH \"EXIT STATUS AND EXAMPLES\"\n");
    page.extend(verbatim(&after_help(&root)).bytes());
    print_bytes(&page).map(|()| Exit::Success)
}

/// Adds a section with the command's summary, synopsis, options and examples.
fn describe(command: &Command, parent: &str, page: &mut Vec<u8>) -> Result<()> {
    let name = format!("{parent} {}", command.get_name());
    if command.has_subcommands() {
        for inner in command.get_subcommands() {
            describe(inner, &name, page)?;
        }
        return Ok(());
    }
    let about = command.get_about().map(ToString::to_string);
    let about = about.unwrap_or_default().replace('-', "\\-");
    let mut section = format!(".SH \"{}\"\n{about}.\n", name.to_uppercase());

    let usage = command.clone().render_usage().to_string();
    section += ".SS Synopsis\n";
    section += &verbatim(usage.trim_start_matches("Usage:"));

    // The options that every command has are described once, at the top.
    let own = command.clone().mut_args(|arg| {
        let is_common = arg.is_global_set() || arg.get_id() == "help";
        if is_common { arg.hide(true) } else { arg }
    });
    if own.get_arguments().any(|arg| !arg.is_hide_set()) {
        let mut options = Vec::new();
        Man::new(own).render_options_section(&mut options)?;
        section += &String::from_utf8_lossy(&options).replace(".SH ", ".SS ");
    }

    // The first line is the heading, such as `Examples:`.
    if let Some((heading, examples)) = after_help(command).split_once(":\n") {
        section += &format!(".SS {heading}\n{}", verbatim(examples));
    }
    page.extend(section.bytes());
    Ok(())
}

fn after_help(command: &Command) -> String {
    let text = command.get_after_help().map(ToString::to_string);
    text.unwrap_or_default()
}

/// `text` as roff that keeps its lines as they are, without their indent.
fn verbatim(text: &str) -> String {
    let mut roff = String::from(".nf\n");
    for line in text.lines() {
        roff += &line.trim_start().replace('\\', "\\e").replace('-', "\\-");
        roff += "\n";
    }
    roff + ".fi\n"
}
