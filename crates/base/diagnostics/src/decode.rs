//! The one place where bytes become text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("it holds zero bytes, so it is not a text file")]
    Binary,
    #[error("it is marked as {0}, but is damaged or cut short")]
    Damaged(&'static str),
}

/// Decodes UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark, and any code page that
/// an XML declaration names.
///
/// In the result every line ends in `\n` and non-breaking spaces are plain ones.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    let marked = Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0)));
    let text = match marked {
        Some((encoding, mark_length)) if encoding != UTF_8 => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])
            .ok_or(DecodeError::Damaged(encoding.name()))?,
        Some((_, mark_length)) => narrow_text(&bytes[mark_length..]),
        None => narrow_text(bytes),
    };
    // DOS editors end a file with Ctrl-Z, and some Windows programs pad it with zeros.
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    if text.contains('\0') {
        return Err(DecodeError::Binary);
    }
    Ok(normalize(text.trim_start_matches('\u{feff}')))
}

fn narrow_text(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => {
            declared_encoding(bytes)
                .unwrap_or(WINDOWS_1252)
                .decode_without_bom_handling(bytes)
                .0
        }
    }
}

/// The code page that an XML declaration names. Text that is valid UTF-8 is not asked for it, because
/// editors often save a file anew and leave its declaration as it was.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes
        .strip_prefix(b"<?xml")?
        .split(|&byte| byte == b'>')
        .next()?;
    let (_, rest) = std::str::from_utf8(declaration)
        .ok()?
        .split_once("encoding")?;
    let encoding = Encoding::for_label(rest.split(['"', '\'']).nth(1)?.as_bytes())?;
    Some(encoding).filter(|it| it.output_encoding() != UTF_8)
}

/// Models are mostly ASCII, so in UTF-16 most of every second byte is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(1024)].as_chunks::<2>();
    let mostly =
        |is_ascii: fn(&&[u8; 2]) -> bool| pairs.iter().filter(is_ascii).count() * 2 > pairs.len();
    if mostly(|[low, high]| *low != 0 && *high == 0) {
        Some(UTF_16LE)
    } else if mostly(|[high, low]| *low != 0 && *high == 0) {
        Some(UTF_16BE)
    } else {
        None
    }
}

fn normalize(text: &str) -> String {
    let mut text = if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    };
    if !text.is_ascii() {
        text = text.replace(['\u{a0}', '\u{202f}'], " ");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "% café\na = 1\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        let utf16 = |text: &str, to_bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(to_bytes).collect()
        };
        let marked = format!("\u{feff}{TEXT}");
        let forms = [
            TEXT.as_bytes().to_vec(),
            marked.as_bytes().to_vec(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(TEXT, u16::to_le_bytes),
            utf16(TEXT, u16::to_be_bytes),
            b"% caf\xe9\r\na\xa0= 1\r\n\x1a".to_vec(),
            b"% caf\xe9\ra = 1\r".to_vec(),
        ];
        for bytes in forms {
            assert_eq!(decode(&bytes).as_deref(), Ok(TEXT), "{bytes:?}");
        }
    }

    #[test]
    fn xml_may_name_its_code_page() {
        let last = |encoding: &str| {
            let declaration = format!("<?xml version='1.0' encoding='{encoding}'?>");
            decode(&[declaration.as_bytes(), b"\xe8"].concat())
                .unwrap()
                .pop()
        };
        assert_eq!(
            ["ISO-8859-2", "windows-1251", "UTF-8"].map(last),
            ['č', 'и', 'è'].map(Some)
        );
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert_eq!(
            decode(b"PK\x03\x04\0\0\x08\x08zip"),
            Err(DecodeError::Binary)
        );
        assert_eq!(
            decode(b"\xff\xfea\0b"),
            Err(DecodeError::Damaged("UTF-16LE"))
        );
    }
}
