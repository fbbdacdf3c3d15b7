//! `retropack completions` and `retropack man`, both made from the argument definitions.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::cli::arguments::Cli;
use crate::cli::telling::console::print_bytes;
use crate::cli::telling::failure::Exit;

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
    let examples = root
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    page.extend(
        format!(
            ".SH \"EXIT STATUS AND EXAMPLES\"\n.nf\n{}\n.fi\n",
            examples.replace('-', "\\-")
        )
        .bytes(),
    );
    print_bytes(&page).map(|()| Exit::Success)
}

fn describe(command: &clap::Command, parent: &str, page: &mut Vec<u8>) -> Result<()> {
    let name = format!("{parent} {}", command.get_name());
    if command.has_subcommands() {
        return command
            .get_subcommands()
            .try_for_each(|inner| describe(inner, &name, page));
    }
    let about = command
        .get_about()
        .map(ToString::to_string)
        .unwrap_or_default();
    page.extend(format!(".SH \"{}\"\n{about}.\n", name.to_uppercase()).bytes());
    let mut options = Vec::new();
    // The options that every command has are described once, at the top.
    let own = command
        .clone()
        .mut_args(|arg| match arg.is_global_set() || arg.get_id() == "help" {
            true => arg.hide(true),
            false => arg,
        });
    Man::new(own).render_options_section(&mut options)?;
    page.extend(
        String::from_utf8_lossy(&options)
            .replace(".SH ", ".SS ")
            .bytes(),
    );
    Ok(())
}
