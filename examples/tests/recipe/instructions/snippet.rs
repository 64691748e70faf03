use domainkit::{Challenge, Client};

fn instructions_page(client: &Client, challenge: &Challenge) -> Result<String, Box<dyn std::error::Error>> {
    let mut page = String::new();
    for instruction in client.policy().instructions(challenge)? {
        let place = match instruction.record() {
            Some(record) => {
                format!("Add a {} record named {} to {}", record.record_type(), record.relative_name(), record.zone())
            }
            None if instruction.tag().is_some() => {
                format!("Put this tag in the head of the page at {}", instruction.location())
            }
            None => format!("Put this at {}", instruction.location()),
        };
        page += &format!("<p>{}: <code>{}</code></p>\n", escape(&place), escape(instruction.content()));
    }
    Ok(page)
}

/// A template engine does this for you.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
