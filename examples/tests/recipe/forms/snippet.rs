use domainkit::{Form, Method, Provider};

fn provider() -> Result<Provider, Box<dyn std::error::Error>> {
    Ok(Provider::new("widgets.example".parse()?)?.with_forms([
        Form::usual(Method::DnsTxt)?,
        Form::dns_txt("@", "widgets-verification={token}")?,
        Form::html_meta("widgets-verification", "{token}")?,
    ])?)
}
