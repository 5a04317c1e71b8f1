//! The words of a plan. Keywords take any case, and none is reserved.

use logos::Logos;

#[derive(Clone, Copy, Debug, PartialEq, Logos)]
#[logos(skip r"[ \t\r\n\f\u{a0}\u{feff}\u{1a}]+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
pub enum Token<'text> {
    #[regex(r"[A-Za-z_\u{c0}-\u{24f}][A-Za-z0-9_\u{c0}-\u{24f}]*")]
    Name(&'text str),
    #[regex(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)", |lexer| lexer.slice().parse().ok())]
    Number(f64),
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    #[token("=")]
    Equals,
    Begin,
    End,
    In,
    Segments,
    Crossings,
    Railnets,
    JobSites,
    Holes,
    Signs,
    Straight,
    Curve,
    Go,
    Back,
    ParkNone,
    ParkLeft,
    ParkRight,
    ParkBoth,
    WithLights,
    WithoutLights,
    WithHole,
    WithoutHole,
    Stop,
    School,
    PedestrianCrossing,
    Sawhorse,
    Depression,
    Intersection,
    Saw,
    /// A character that starts no word. The parser reports it.
    Stray,
}

type Spanned<'text> = (usize, Token<'text>, usize);

/// Every token of a plan, with its place.
pub fn tokens(text: &str) -> Vec<Spanned<'_>> {
    let words: Vec<Spanned> = Token::lexer(text)
        .spanned()
        .map(|(token, range)| (range.start, token.unwrap_or(Token::Stray), range.end))
        .collect();
    let mut tokens = Vec::with_capacity(words.len());
    let mut position = 0;
    while let Some(&(start, word, end)) = words.get(position) {
        let found = keyword_at(&words, position);
        let (token, count) = found.unwrap_or((word, 1));
        position += count;
        tokens.push((start, token, end.max(words[position - 1].2)));
    }
    tokens
}

/// The keyword that starts at `position`, and the number of words that spell it: `with TL` is two.
fn keyword_at<'text>(words: &[Spanned<'text>], position: usize) -> Option<(Token<'text>, usize)> {
    let first = unless_id(words, position)?;
    let joined = unless_id(words, position + 1)
        .and_then(|second| keyword(&format!("{first}{second}")))
        .map(|token| (token, 2));
    joined.or_else(|| Some((keyword(first)?, 1)))
}

/// The word at `position`, unless it stands where only an id can.
fn unless_id<'text>(words: &[Spanned<'text>], position: usize) -> Option<&'text str> {
    let token = |position: usize| words.get(position).map(|word| word.1);
    let Token::Name(word) = token(position)? else {
        return None;
    };
    let is_id = matches!(token(position + 1), Some(Token::Equals | Token::Colon))
        || position.checked_sub(1).and_then(token) == Some(Token::Open);
    (!is_id).then_some(word)
}

fn keyword(word: &str) -> Option<Token<'static>> {
    Some(match word.to_ascii_lowercase().as_str() {
        "begin" => Token::Begin,
        "end" => Token::End,
        "in" => Token::In,
        "segments" => Token::Segments,
        "crossings" => Token::Crossings,
        "railnets" => Token::Railnets,
        "jobsites" => Token::JobSites,
        "holes" => Token::Holes,
        "ctrelements" | "ctlelements" => Token::Signs,
        "straight" => Token::Straight,
        "curve" => Token::Curve,
        "go" => Token::Go,
        "back" => Token::Back,
        "parknone" => Token::ParkNone,
        "parkleft" => Token::ParkLeft,
        "parkright" => Token::ParkRight,
        "parkboth" => Token::ParkBoth,
        "withtl" => Token::WithLights,
        "withouttl" => Token::WithoutLights,
        "withhole" => Token::WithHole,
        "withouthole" => Token::WithoutHole,
        "stop" => Token::Stop,
        "school" => Token::School,
        "pedestriancrossing" | "pedestrian_crossing" => Token::PedestrianCrossing,
        "sawhorse" => Token::Sawhorse,
        "depression" => Token::Depression,
        "intersection" => Token::Intersection,
        "saw" => Token::Saw,
        _ => return None,
    })
}
