//! Spaces.

use diesel::prelude::*;

use super::table::record_table;
use crate::db::schema::spaces;
use crate::db::{Connection, on};
use crate::domain::booking::Space;
use crate::domain::field::fold_case;
use crate::domain::record::Record;
use crate::error::Result;

record_table! {
    Space in spaces {
        name: String,
        name_key: String,
        address: Option<String>,
    }
}

impl From<Space> for Columns {
    fn from(space: Space) -> Self {
        Self { name_key: fold_case(&space.name), name: space.name, address: space.address }
    }
}

impl From<Columns> for Space {
    fn from(row: Columns) -> Self {
        Self { name: row.name, address: row.address }
    }
}
