//! Commands for a POSIX shell, as pages, messages and job scripts give them.

use fibercut_base::printable::is_unprintable;

/// One word. If it has unprintable characters, `printf` puts it together from octal escapes.
pub fn word(text: &str) -> String {
    // Only a zero byte cannot be quoted, and no argument or path can hold one.
    let quote = |text| shlex::try_quote(text).unwrap_or_default().into_owned();
    // A shell drops the line ends that close a command's output, so those stay as they are.
    let (body, line_ends) = text.split_at(text.trim_end_matches('\n').len());
    if !body.contains(is_unprintable) {
        return quote(text);
    }
    let spell = |byte: u8| match byte.is_ascii_alphanumeric() || b"/._=".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("\\{byte:03o}"),
    };
    let format: String = body.bytes().map(spell).collect();
    let end = if line_ends.is_empty() { String::new() } else { quote(line_ends) };
    format!("\"$(printf '{format}')\"{end}")
}

pub fn command(words: &[String]) -> String {
    Vec::from_iter(words.iter().map(|text| word(text))).join(" ")
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_shell_reads_back_every_word() {
        for text in ["it's $HOME", "-\u{1b}1%s\\'\n\u{202e}å", "a\tb\n\n"] {
            let script = format!("printf %s {}", word(text));
            assert!(!script.replace('\n', "").contains(is_unprintable), "{script:?}");
            let ran = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
            assert_eq!(String::from_utf8(ran.stdout).unwrap(), text);
        }
    }
}
