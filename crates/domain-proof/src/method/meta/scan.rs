//! Finds the `meta` tags of a page as a browser would, with bounded work.
//!
//! html5ever is quadratic in the depth of nesting and in the attributes of one tag. So it is fed a
//! little at a time, and stopped when either has cost too much.

use std::cell::{Cell, RefCell};
use std::ops::ControlFlow;

use html5ever::buffer_queue::BufferQueue;
use html5ever::tendril::StrTendril;
use html5ever::tokenizer::{
    Tag, TagKind, Token, TokenSink, TokenSinkResult, Tokenizer, TokenizerOpts,
};
use html5ever::tree_builder::{TreeBuilder, TreeBuilderOpts};
use html5ever::{LocalName, TokenizerResult, local_name};

use super::sink::{Handle, Sink};

const CHUNK_LEN: usize = 512;
/// Elements that the tree builder may look at or make.
const MAX_TREE_STEPS: usize = 2_000_000;
/// Comparisons of attributes. One tag or comment of some 14,000 words reaches this.
const MAX_COMPARISONS: usize = 100_000_000;

pub(super) enum Seen {
    /// A tag that is not inside a template.
    Meta { name: StrTendril, content: StrTendril, is_in_head: bool },
    /// The body has begun, because of this element or because of `text`.
    EndOfHead { element: String },
    /// Text that comes before any `<head>` tag.
    TextBeforePage(StrTendril),
    /// The doctype or the first `<head>` tag has come after the body began, too late to count.
    LateStartOfPage,
    /// A `<body>` tag has come after the body began.
    LateBody,
    /// A `meta` tag names this encoding.
    Encoding(StrTendril),
    /// The content of a `meta` tag that refreshes the page.
    Refresh(StrTendril),
}

#[derive(Clone, Copy)]
pub(super) enum End {
    Finished,
    TooComplex,
}

/// Stands between the tokenizer and the tree builder.
struct Watcher {
    builder: TreeBuilder<Handle, Sink>,
    had_token: Cell<bool>,
    has_page_begun: Cell<bool>,
    /// Whether text now belongs to a script or a style.
    is_in_code: Cell<bool>,
    seen: RefCell<Vec<Seen>>,
}

pub(super) fn scan(mut html: &[u8], mut take: impl FnMut(Seen) -> ControlFlow<()>) -> End {
    let options = TreeBuilderOpts { scripting_enabled: true, ..TreeBuilderOpts::default() };
    let builder = TreeBuilder::new(Sink::default(), options);
    let watcher = Watcher {
        builder,
        had_token: Cell::new(false),
        has_page_begun: Cell::new(false),
        is_in_code: Cell::new(false),
        seen: RefCell::default(),
    };
    let options = TokenizerOpts { discard_bom: false, ..TokenizerOpts::default() };
    let tokenizer = Tokenizer::new(watcher, options);
    let watcher = &tokenizer.sink;
    let input = BufferQueue::default();
    // Words fed since the last token. Each may be an attribute of one unfinished tag.
    let mut pending_words = 0;
    let mut comparisons = 0;

    while let Some(chunk) = next_chunk(&mut html) {
        input.push_back(StrTendril::from_slice(&String::from_utf8_lossy(chunk)));
        while !matches!(tokenizer.feed(&input), TokenizerResult::Done) {}
        if watcher.seen.take().into_iter().try_for_each(&mut take).is_break() {
            break;
        }

        if watcher.had_token.take() {
            pending_words = 0;
        } else {
            let new_words = words(chunk);
            comparisons += pending_words * new_words;
            pending_words += new_words;
        }
        if comparisons > MAX_COMPARISONS || watcher.builder.sink.steps() > MAX_TREE_STEPS {
            return End::TooComplex;
        }
    }
    End::Finished
}

/// It does not end inside a character.
fn next_chunk<'a>(html: &mut &'a [u8]) -> Option<&'a [u8]> {
    let is_continuation = |byte: &&u8| matches!(byte, 0x80..0xc0);
    let tail = html.iter().skip(CHUNK_LEN).take(3).take_while(is_continuation).count();
    html.split_off(..html.len().min(CHUNK_LEN + tail)).filter(|chunk| !chunk.is_empty())
}

/// At least as many as the attributes that could begin in it.
fn words(chunk: &[u8]) -> usize {
    let is_gap = |byte: &u8| byte.is_ascii_whitespace() || b"/\"'".contains(byte);
    chunk.split(is_gap).filter(|word| !word.is_empty()).count()
}

fn refresh_in(tag: &Tag) -> Option<StrTendril> {
    let value = |name: LocalName| {
        let found = tag.attrs.iter().find(|attribute| attribute.name.local == name);
        found.map(|attribute| &attribute.value)
    };
    let is_refresh = value(local_name!("http-equiv"))?.eq_ignore_ascii_case("refresh");
    is_refresh.then(|| value(local_name!("content")).cloned())?
}

impl Watcher {
    /// What a token shows of the page as it was written, which the tree builder passes over.
    fn sign_in(&self, token: &Token) -> Option<Seen> {
        let has_body = self.builder.sink.has_body();
        let begin_page = || {
            let is_first = !self.has_page_begun.replace(true);
            (is_first && has_body).then_some(Seen::LateStartOfPage)
        };
        match token {
            Token::DoctypeToken(_) if has_body => begin_page(),
            Token::CharacterTokens(text)
                if !self.has_page_begun.get() && !self.is_in_code.get() =>
            {
                Some(Seen::TextBeforePage(text.clone()))
            }
            Token::TagToken(tag) => {
                let name = if tag.kind == TagKind::StartTag { &*tag.name } else { "" };
                self.is_in_code.set(matches!(name, "script" | "style"));
                match name {
                    "head" => begin_page(),
                    "body" if has_body => Some(Seen::LateBody),
                    "meta" => refresh_in(tag).map(Seen::Refresh),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

impl TokenSink for Watcher {
    type Handle = Handle;

    fn process_token(&self, token: Token, line: u64) -> TokenSinkResult<Handle> {
        let element = match &token {
            Token::ParseError(_) => return TokenSinkResult::Continue,
            Token::TagToken(tag) => Some(tag.name.clone()),
            _ => None,
        };
        self.had_token.set(true);
        let sink = &self.builder.sink;
        let (had_body, sign) = (sink.has_body(), self.sign_in(&token));
        let result = self.builder.process_token(token, line);

        let mut seen = self.seen.borrow_mut();
        if sink.has_body() && !had_body {
            seen.push(Seen::EndOfHead { element: element.as_deref().unwrap_or("text").into() });
        }
        // html5ever also reports the `charset` of a link, which is not the page's.
        if let TokenSinkResult::EncodingIndicator(label) = &result
            && element == Some(local_name!("meta"))
        {
            seen.push(Seen::Encoding(label.clone()));
        }
        seen.extend(sign.into_iter().chain(sink.take_meta()));
        result
    }

    fn adjusted_current_node_present_but_not_in_html_namespace(&self) -> bool {
        self.builder.adjusted_current_node_present_but_not_in_html_namespace()
    }
}
