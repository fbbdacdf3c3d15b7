//! The `retropack` command.

mod cli;

// Linking the unwinder in spares every run the loading of libgcc_s, a tenth of a tiny file's time.
#[cfg(all(
    target_os = "linux",
    target_env = "gnu",
    not(target_feature = "crt-static")
))]
#[link(name = "gcc_eh", kind = "static", modifiers = "-bundle,+whole-archive")]
unsafe extern "C" {}

fn main() -> std::process::ExitCode {
    cli::run(std::env::args_os().collect()).into()
}
