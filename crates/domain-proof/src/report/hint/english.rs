//! Every hint's wording. The reader owns a shop, and has a DNS panel and a web host to turn to. So
//! each hint says what we saw, and then what to do or whom to ask.

use super::{HintCode, Values};

pub(super) fn message(code: HintCode, values: &Values) -> String {
    let value = |name: &str| values.get(name).map_or("", |value| value.as_str());
    let template = match code {
        HintCode::NotPublished => {
            "We found no trace of your token yet. Publish it as the instructions say. If you have \
             just done so, try again later: a DNS change can take from a few minutes to a day to \
             be seen."
        }
        HintCode::NoSuchDomain => {
            "The domain $domain does not seem to exist. Check its spelling, and that it is \
             registered and has not expired. A new domain can take a day to appear."
        }
        HintCode::TokenExpired => {
            "Your token has expired. Start again to get a new one, and publish that in its place."
        }
        HintCode::NotSeenEverywhere => {
            "We also check from other parts of the world, and could see your proof from $seen of \
             $asked. If you have just published it, try again later. If not, ask your web host or \
             DNS provider whether it blocks some countries, or answers them differently."
        }
        HintCode::Unclaimable => {
            "$host cannot be verified here. Enter a domain that is registered to you, such as the \
             one in your web site's address."
        }

        HintCode::OtherToken => {
            "A token is there, but not this one. It may be cut short, or come from an earlier \
             attempt or another account. Copy the whole value from the current instructions."
        }
        HintCode::QuotedValue => "Your token is there, but with quotation marks. Remove them.",
        HintCode::InexactValue => inexact(value("difference")),
        HintCode::OtherDomain => {
            "verify.txt has your token on a line for $found. Start that line with $wanted instead."
        }
        HintCode::OutsideHead => match value("element") {
            "body" => {
                "Your tag is in the body of the page, where it does not count. Move it to the \
                 start of the head section."
            }
            "text" => {
                "Your tag does not count, because stray text above it ends the head section of the \
                 page early. Move the tag to the very start of the head section."
            }
            _ => {
                "Your tag does not count, because the $element element above it ends the head \
                 section of the page early. Move the tag to the very start of the head section."
            }
        },

        HintCode::DoubledZone if value("part") == "target" => {
            "Your CNAME record points to $found, because your DNS provider adds $zone to the \
             value by itself. Enter the value again with a dot at its end."
        }
        HintCode::DoubledZone => {
            "Your record is at $found, because your DNS provider adds $zone to each name by \
             itself. Enter the name without that ending, or as @ if nothing is left."
        }
        HintCode::RecordAtApex => "Your record is at $found itself. Change its name to $wanted.",
        HintCode::WrongHost => "Your record is at $found. Change its name to $wanted.",
        HintCode::WrongRecordType if value("found") == "A" => {
            "Your DNS provider gives out an IP address in place of the CNAME record. Turn off \
             proxying or CNAME flattening for that record (often called \"DNS only\"). If you \
             added it as an A record, replace it with a CNAME record."
        }
        HintCode::WrongRecordType => {
            "Your record has the type $found. Delete it, and add it again with the type $wanted."
        }
        HintCode::DnsBroken => {
            "Looking up $name fails, so we cannot see its records. If this lasts, ask your DNS \
             provider to check the domain's name servers and its DNSSEC setting (a signature on \
             your records, which often breaks after a move to a new provider)."
        }
        HintCode::Propagating => {
            "Your record has reached $seen of the $asked servers that hold your domain's records. \
             You need not change anything: try again in a few minutes."
        }
        HintCode::DnssecRequired => {
            "$name counts only if the domain has DNSSEC, which signs your records so that they \
             cannot be forged. Ask your DNS provider or registrar to turn it on."
        }

        HintCode::WebPage => {
            "Your site answered with a web page in place of the file. Check that the file is \
             uploaded to the right folder, and that the site does not show its home page or a \
             \"not found\" page for that address."
        }
        HintCode::HiddenDirectory => {
            "If you have added the file, check that it reached your site: many tools leave out \
             folders whose name starts with a dot, such as .well-known."
        }
        HintCode::ContentType if value("found") == "none" => {
            "Your site does not say what kind of content this is. Ask your web host to serve it \
             with the content type $wanted."
        }
        HintCode::ContentType => {
            "Your site serves this with the content type $found. Ask your web host to serve it as \
             $wanted."
        }
        HintCode::TooLarge if value("part") == "head" => {
            "The head section of your home page is too long for us to read. Put the tag at its \
             very start."
        }
        HintCode::TooLarge => {
            "The file is too large for us to read. Remove what it does not need, or upload it \
             again with only the text from the instructions."
        }
        HintCode::MissingSlash => {
            "Your site's redirect runs the domain name into the rest of the address. Add a slash \
             after the domain name in the redirect rule."
        }
        HintCode::Redirected if value("url").is_empty() => {
            "Your site redirects us to something that is not a web address. Ask your web host to \
             mend the redirect rule, or to make an exception for the address in the instructions."
        }
        HintCode::Redirected => {
            "Your site redirects us to $url, and the check failed there. If that is your site's \
             own address, publish the proof there. If not, make an exception in the redirect rule \
             for the address in the instructions."
        }
        HintCode::Blocked if value("status") == "403" && value("url").contains("/.well-known/") => {
            "Your site refused to show us $url (status 403). Many servers block folders whose name \
             starts with a dot, so ask your web host to allow .well-known. A login, firewall or \
             bot filter can do this too."
        }
        HintCode::Blocked => {
            "A login, firewall or bot filter turned us away from $url (status $status). Let anyone \
             open that address, without a password or a browser check."
        }
        HintCode::SiteError => {
            "Your site answered $url with status $status, and not with its content. Open that \
             address in a browser. If it fails there too, ask your web host to mend it."
        }
        HintCode::BadResponse => {
            "Your site took our request for $url, but gave no answer that we could read. Ask your \
             web host whether a firewall or a compression setting is in the way."
        }
        HintCode::Unreachable => {
            "We could not connect to $host, or it did not answer in time. Check that the site is \
             online at an https address, and that no firewall keeps out other countries or data \
             centres."
        }
        HintCode::PrivateAddress => {
            "$host is on a private network, which we cannot visit. Point it to your site's public \
             address."
        }

        HintCode::CertificateExpired => {
            "The security certificate of $host has expired. Renew it, or ask your web host to."
        }
        HintCode::CertificateNotYetValid => {
            "The security certificate of $host is not valid yet. If it is new, try again in an \
             hour; otherwise ask your web host to replace it."
        }
        HintCode::CertificateWrongName => {
            "$host shows a security certificate that is for another name. Ask your web host to \
             turn on HTTPS for exactly $host."
        }
        HintCode::CertificateUntrusted => {
            "We cannot trust the security certificate of $host. It is self-signed, or the server \
             leaves out the intermediate certificate, which browsers often forgive. Ask your web \
             host to install the full certificate chain."
        }
        HintCode::TlsHandshake => {
            "We could not set up a secure connection to $host. Ask your web host to check that it \
             serves HTTPS with TLS 1.2 or later, and asks visitors for no certificate of their own."
        }
        HintCode::TlsFailure => {
            "We could not set up a secure connection to $host. Ask your web host to check its \
             security certificate and its HTTPS settings."
        }
        // Such a hint comes from storage, with its message.
        HintCode::Unrecognized => "",
    };
    fill(template, value)
}

fn inexact(difference: &str) -> &'static str {
    match difference {
        "missing-text" => {
            "Your token is there, but text that belongs before or after it is missing. Copy the \
             whole value from the instructions."
        }
        "added-text" => {
            "Your token is there, but with extra text before or after it. Remove everything but \
             the value from the instructions."
        }
        "invisible-text" => {
            "Your token is there, but with a space or an invisible character that does not belong. \
             Delete the value, and paste it again straight from the instructions."
        }
        "capitals" => {
            "Your token is there, but some letters differ between capital and small. Copy the value \
             exactly as the instructions have it."
        }
        "encoding" => {
            "Your token is there, but the file was saved as UTF-16 or UTF-32 (\"Unicode\"). Save it \
             again as UTF-8."
        }
        "not-a-tag" => {
            "Your token is on the page, but not in a working tag with the right name. Paste the \
             whole tag from the instructions into the page's HTML, at the start of the head \
             section and outside any comment or script."
        }
        _ => {
            "Your token is there, but the text around it is not right. Replace the whole value with \
             the one from the instructions."
        }
    }
}

/// Puts each `$name` in. A value is not searched in its turn.
fn fill<'a>(template: &'a str, value: impl Fn(&str) -> &'a str) -> String {
    let mut parts = template.split('$');
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| {
        let (name, rest) = part.split_at(part.bytes().take_while(u8::is_ascii_lowercase).count());
        text + value(name) + rest
    })
}
