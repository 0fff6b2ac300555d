//! What handlers share, and the way from the async workers to the synchronous services.

use std::sync::Arc;
use std::time::Duration;

use actix_web::http::Method;
use actix_web::http::header::HeaderValue;
use actix_web::web;
use tokio::sync::Semaphore;

use super::assets::Assets;
use super::feed;
use super::poll_counts::Polls;
use crate::error::{Error, Result};
use crate::service::App;

/// Each lane has its own few threads and connections, so that a flood in one leaves the others, and polls, free.
#[derive(Clone, Copy)]
pub enum Lane {
    Read,
    Write,
    /// Forms of visitors who are not signed in: passwords, above all.
    Anonymous,
}

impl Lane {
    pub fn of(method: &Method) -> Self {
        if method.is_safe() { Self::Read } else { Self::Write }
    }
}

const LANE_WIDTHS: [usize; 3] = [8, 4, 2];
const LANE_WAIT: Duration = Duration::from_secs(30);

pub struct State {
    pub app: Arc<App>,
    pub assets: Assets,
    /// `Content-Disposition` of every feed.
    pub feed_disposition: HeaderValue,
    pub polls: Arc<Polls>,
    lanes: [Arc<Semaphore>; 3],
}

impl State {
    pub fn new(app: Arc<App>) -> Self {
        Self {
            feed_disposition: feed::disposition(&app.config.name),
            assets: Assets::new(),
            app,
            polls: Arc::default(),
            lanes: LANE_WIDTHS.map(|width| Arc::new(Semaphore::new(width))),
        }
    }

    pub async fn block<T: Send + 'static>(
        &self,
        lane: Lane,
        work: impl FnOnce(&App) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let place = tokio::time::timeout(LANE_WAIT, Arc::clone(&self.lanes[lane as usize]).acquire_owned()).await;
        let Ok(Ok(place)) = place else {
            return Err(Error::Unavailable("The server is busy. Try again shortly.".into()));
        };
        let app = Arc::clone(&self.app);
        let done = web::block(move || {
            let _place = place;
            work(&app)
        });
        done.await.map_err(|_| Error::failed("Something went wrong inside calfeed. Its log says more."))?
    }
}
