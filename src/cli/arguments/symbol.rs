//! Names for arrays in C source.

/// The words that C, of any year, keeps for itself, and `main`.
const RESERVED: &str = "alignas alignof asm auto bool break case char const constexpr continue \
    default do double else enum extern false float for goto if inline int long main nullptr \
    register restrict return short signed sizeof static static_assert struct switch thread_local \
    true typedef typeof typeof_unqual union unsigned void volatile while";

fn is_reserved(name: &str) -> bool {
    RESERVED.split(' ').any(|word| word == name)
}

fn is_allowed(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The value of `--symbol`.
pub fn parse(text: &str) -> Result<String, String> {
    let starts_well = text.starts_with(|c: char| !c.is_ascii_digit());
    if !starts_well || !text.chars().all(is_allowed) {
        return Err("expected letters, digits and _, with no digit first".into());
    }
    if is_reserved(text) {
        return Err("C keeps that word for itself".into());
    }
    Ok(text.into())
}

/// A file's name, made safe: `title-2.cel` gives `title_2_cel`.
pub fn from_name(name: &str) -> String {
    let safe = name.replace(|c| !is_allowed(c), "_");
    // Names that start with _ belong to the compiler.
    if safe.starts_with(|c: char| c.is_ascii_alphabetic()) && !is_reserved(&safe) {
        safe
    } else {
        format!("data_{safe}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_file_name_gives_a_valid_symbol() {
        for (name, symbol) in [
            ("title-2.cel", "title_2_cel"),
            ("3do logo.cel", "data_3do_logo_cel"),
            (".hidden", "data__hidden"),
            ("default", "data_default"),
            ("é*/", "data____"),
        ] {
            assert_eq!(from_name(name), symbol);
            assert!(parse(symbol).is_ok());
        }
        for symbol in ["", "1a", "a-b", "int"] {
            assert!(parse(symbol).is_err(), "{symbol}");
        }
    }
}
