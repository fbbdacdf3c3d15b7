//! Rewrites the kit's `armasm` source for the GNU assembler.
//!
//! The two spell instructions alike. They differ in comments, labels, directives and macro
//! parameters, of which this knows the few that the kit uses.

const INDENT: &str = "        ";

pub fn translate(armasm: &str) -> String {
    let mut gnu = String::new();
    let mut lines = armasm.lines();
    while let Some(line) = lines.next() {
        if line.trim() == "MACRO" {
            // The next line has the macro's name and parameters.
            let heading = lines.next().unwrap_or_default().trim().replace('$', "");
            gnu += &format!("{INDENT}.macro  {heading}");
        } else if let Some((code, comment)) = line.split_once(';') {
            let spaces = &code[code.trim_end().len()..];
            gnu += &format!("{}{spaces}@{comment}", statement(code.trim_end()));
        } else {
            gnu += &statement(line);
        }
        gnu.push('\n');
    }
    gnu
}

fn statement(code: &str) -> String {
    // A parameter is `$name`, and a dot parts it from letters that follow.
    let code = code.replace('$', "\\").replace('.', "\\()");
    let words: Vec<&str> = code.split_whitespace().collect();
    match words[..] {
        ["AREA", ..] => format!("{INDENT}.text\n{INDENT}.balign 4"),
        ["EXPORT", name] => format!("{INDENT}.global {name}\n{INDENT}.type   {name}, %function"),
        ["IF", ..] => code.replacen("IF", ".if", 1),
        ["ELSE"] => format!("{INDENT}.else"),
        ["ENDIF"] => format!("{INDENT}.endif"),
        ["MEND"] => format!("{INDENT}.endm"),
        ["END"] => format!("{INDENT}.end"),
        [_, "RN", _] => code.replacen("RN  ", ".req", 1),
        [label] if code.starts_with(label) => format!("{label}:"),
        _ => code,
    }
}
