//! The guide's page of instructions.

use domainkit::{Form, Method};

use super::*;
use crate::site::{Site, usual_provider};

#[test]
fn a_record_a_tag_and_a_file_each_get_their_place_and_are_escaped() {
    let forms = [
        Form::usual(Method::DnsTxt),
        Form::html_meta("widgets-verification", "{token}"),
        Form::http_file("/widgets.txt", "a&{token}"),
    ];
    let site = Site::new();
    let challenge = site.issue(&usual_provider().with_forms(forms.map(Result::unwrap)).unwrap());
    let page = instructions_page(&site.client, &challenge).unwrap();
    assert_eq!(
        page.replace(challenge.token().as_str(), "TOKEN"),
        "<p>Add a TXT record named _widgets-challenge to shop.example: <code>TOKEN</code></p>\n\
         <p>Put this tag in the head of the page at https://shop.example/: <code>\
         &lt;meta name=&quot;widgets-verification&quot; content=&quot;TOKEN&quot;&gt;</code></p>\n\
         <p>Put this at https://shop.example/widgets.txt: <code>a&amp;TOKEN</code></p>\n"
    );
}
