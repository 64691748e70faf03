use domainkit::{Form, Method, Provider};

fn provider() -> Result<Provider, Box<dyn std::error::Error>> {
    let forms = [Form::usual(Method::DnsTxt)?, Form::html_meta("widgets-verification", "{token}")?];
    Ok(Provider::new("widgets.example".parse()?)?.with_forms(forms)?)
}
