//! `calfeed serve`

use super::output::print;
use crate::error::Result;
use crate::server::Server;
use crate::web::Signals;

pub fn run() -> Result<()> {
    let config = super::load_config()?;
    let url = config.url.to_string();
    let server = Server::launch(config, super::system_clock(), Signals::Obey)?;
    tracing::info!(address = %server.address(), url, "listening");
    if let Some(link) = server.setup_link() {
        print(format_args!("Open this link to create the owner. It works once:\n\n  {link}\n"))?;
    }
    server.wait()?;
    tracing::info!("stopped");
    Ok(())
}
