//! The queries that are the same for every kind of record, written once.

/// Up to so many changed records are found through their index and sorted for each page. More are paged by id.
pub(super) const FEW_CHANGED: i64 = 10_000;

/// Where a query puts what it selects.
pub(super) enum Found<'a, Row> {
    Rows(&'a mut Vec<Row>),
    Weights(&'a mut Vec<super::Weight>),
}

/// Implements `Table` for `$fields`, and declares in the calling module:
///
/// - `Columns`, the kind's own columns, which that module converts from and to `$fields`;
/// - `Row` and `ROW`, a whole row and its selection;
/// - `record`, a row without its list of ids, and `records`, rows with theirs.
///
/// `narrow` takes the conditions that it honours out of the filter, and adds them to a boxed query.
/// `long` names the columns whose text may be long. Each `list` names a field that holds ids and its table.
/// `search` names a full-text index, and what goes into it.
macro_rules! record_table {
    (
        $fields:ident in $table:ident { $($column:ident: $type:ty,)+ }
        narrow |$query:ident, $filter:ident| $narrow:block
        $(long $($long:ident),+;)?
        $(list $list:ident in $links:ident($parent:ident, $child:ident))*
        $(search $texts:ident in $index:expr)?
    ) => {
        #[derive(Queryable, Insertable, AsChangeset)]
        #[diesel(table_name = $table, treat_none_as_null = true, treat_none_as_default_value = false)]
        pub(in crate::db) struct Columns {
            $($column: $type,)+
        }

        #[derive(Queryable, Insertable, AsChangeset)]
        #[diesel(table_name = $table, treat_none_as_null = true, treat_none_as_default_value = false)]
        pub(in crate::db) struct Common {
            id: i64,
            external_id: Option<String>,
            source: String,
            version: i64,
            created_at: i64,
            updated_at: i64,
            stamp_full: i64,
            stamp_brief: i64,
            stamp_busy: i64,
            custom_stamps: Option<String>,
        }

        pub(in crate::db) type Row = (Common, Columns);

        type CommonColumns = (
            $table::id, $table::external_id, $table::source, $table::version, $table::created_at, $table::updated_at,
            $table::stamp_full, $table::stamp_brief, $table::stamp_busy, $table::custom_stamps,
        );

        // Not `as_select()`: in a join, inferring its engine takes the compiler half a minute for each query.
        pub(in crate::db) const ROW: (CommonColumns, ($($table::$column,)+)) = (
            (
                $table::id, $table::external_id, $table::source, $table::version, $table::created_at, $table::updated_at,
                $table::stamp_full, $table::stamp_brief, $table::stamp_busy, $table::custom_stamps,
            ),
            ($($table::$column,)+),
        );

        pub(in crate::db) fn record((common, columns): Row) -> Result<Record<$fields>> {
            Ok(Record {
                id: common.id,
                external_id: common.external_id,
                origin: $crate::domain::record::Origin::from_stored(&common.source)?,
                version: common.version,
                created_at: common.created_at,
                updated_at: common.updated_at,
                stamps: $crate::domain::stamps::Stamps {
                    views: [common.stamp_full, common.stamp_brief, common.stamp_busy],
                    custom: super::table::read_stamps(common.custom_stamps.as_deref(), common.created_at),
                },
                data: columns.try_into()?,
            })
        }

        #[allow(unused_mut, unused_variables, reason = "only kinds with a list of ids have more to load")]
        pub(in crate::db) fn records(connection: &mut Connection, rows: Vec<Row>) -> Result<Vec<Record<$fields>>> {
            let mut records = rows.into_iter().map(record).collect::<Result<Vec<_>>>()?;
            $(for records in records.chunks_mut($crate::db::IN_LIST) {
                let ids: Vec<i64> = records.iter().map(|record| record.id).collect();
                let links = $links::table.filter($links::$parent.eq_any(ids)).order(($links::$parent, $links::$child));
                let links: Vec<(i64, i64)> = on!(connection, |c| links.load(c))?;
                for record in records {
                    let first = links.partition_point(|link| link.0 < record.id);
                    let own = links[first..].iter().take_while(|link| link.0 == record.id);
                    record.data.$list = own.map(|link| link.1).collect();
                }
            })*
            Ok(records)
        }

        fn to_row(record: &Record<$fields>) -> Row {
            let [stamp_full, stamp_brief, stamp_busy] = record.stamps.views;
            let common = Common {
                id: record.id,
                external_id: record.external_id.clone(),
                source: record.origin.as_str().into(),
                version: record.version,
                created_at: record.created_at,
                updated_at: record.updated_at,
                stamp_full,
                stamp_brief,
                stamp_busy,
                custom_stamps: super::table::write_stamps(&record.stamps.custom, record.created_at),
            };
            (common, record.data.clone().into())
        }

        // Named after its list, whose links it inserts.
        $(fn $list(connection: &mut Connection, records: &[&Record<$fields>]) -> Result<()> {
            let links = records.iter().flat_map(|record| {
                record.data.$list.iter().map(|child| ($links::$parent.eq(record.id), $links::$child.eq(*child)))
            });
            for links in links.collect::<Vec<_>>().chunks($crate::db::IN_LIST) {
                on!(connection, |c| diesel::insert_into($links::table).values(links).execute_batch(c))?;
            }
            Ok(())
        })*

        /// Neither engine reads a text to tell its length. An id in a list counts with what is kept for it, such as an answer.
        const BYTES: &str = concat!(
            "CAST(0",
            $($(" + COALESCE(octet_length(", stringify!($table), ".", stringify!($long), "), 0)",)+)?
            $(
                " + 32 * (SELECT COUNT(*) FROM ", stringify!($links), " WHERE ", stringify!($links), ".",
                stringify!($parent), " = ", stringify!($table), ".id)",
            )*
            " AS BIGINT)"
        );

        fn select(connection: &mut Connection, filter: &super::Filter<'_>, into: super::table::Found<'_, Row>) -> Result<()> {
            on!(connection, |c| {
                let mut query = $table::table.select(ROW).order($table::id).into_boxed();
                match filter.ids {
                    // On SQLite, a statement with `IN` is prepared anew each time.
                    Some([id]) => query = query.filter($table::id.eq(id)),
                    Some(ids) => query = query.filter($table::id.eq_any(ids)),
                    None => {}
                }
                if let Some(ids) = filter.external_ids {
                    query = query.filter($table::external_id.eq_any(ids));
                }
                let mut after_id = filter.after_id;
                if let Some(since) = filter.updated_since {
                    let changed = $table::table.filter($table::updated_at.ge(since)).select($table::id);
                    let are_few = changed.offset(super::table::FEW_CHANGED).limit(1).load::<i64>(c)?.is_empty();
                    query = query.filter($table::updated_at.ge(since));
                    if are_few {
                        // SQLite walks the ids, unless the time has two bounds and the id has none that it can use.
                        let follows = ($table::id + 0).gt(after_id.take().unwrap_or(i64::MIN));
                        query = query.filter($table::updated_at.le(i64::MAX)).filter(follows);
                    }
                }
                if let Some(id) = after_id {
                    query = query.filter($table::id.gt(id));
                }
                if let Some(limit) = filter.limit {
                    query = query.limit(limit);
                }
                #[allow(unused_mut, reason = "some tables only let a condition pass")]
                let (mut $query, mut $filter) = (query, *filter);
                $narrow
                $filter.check_spent(stringify!($table))?;
                match into {
                    super::table::Found::Rows(rows) => *rows = $query.load(c)?,
                    super::table::Found::Weights(weights) => {
                        let bytes = $crate::db::fixed_sql::fixed::<diesel::sql_types::BigInt>(BYTES, &[]);
                        *weights = $query.select(($table::id, $table::external_id, bytes)).load(c)?;
                    }
                }
            });
            Ok(())
        }

        impl super::Table for $fields {
            fn find(connection: &mut Connection, filter: &super::Filter<'_>) -> Result<Vec<Record<Self>>> {
                let mut rows = Vec::new();
                select(connection, filter, super::table::Found::Rows(&mut rows))?;
                records(connection, rows)
            }

            fn weigh(connection: &mut Connection, filter: &super::Filter<'_>) -> Result<Vec<super::Weight>> {
                let mut weights = Vec::new();
                select(connection, filter, super::table::Found::Weights(&mut weights)).map(|()| weights)
            }

            fn insert(connection: &mut Connection, records: &[&Record<Self>]) -> Result<()> {
                let insert = diesel::insert_into($table::table);
                match connection {
                    // One prepared statement is quickest in-process; one round trip for many rows over a network.
                    Connection::Sqlite(c) => {
                        for record in records {
                            $crate::db::repeated::execute::<Row>(c, insert.values(to_row(record)))?;
                        }
                    }
                    Connection::Postgres(c) => {
                        for records in records.chunks($crate::db::IN_LIST) {
                            insert.values(records.iter().map(|record| to_row(record)).collect::<Vec<_>>()).execute(c)?;
                        }
                    }
                }
                $(
                    let linked: Vec<_> = records.iter().copied().filter(|record| !record.data.$list.is_empty()).collect();
                    $list(connection, &linked)?;
                )*
                $($index.put(connection, &Vec::from_iter(records.iter().map(|one| (one.id, $texts(&one.data)))))?;)?
                Ok(())
            }

            fn update(connection: &mut Connection, before: &Record<Self>, after: &Record<Self>) -> Result<()> {
                connection.execute(diesel::update($table::table.find(before.id)).set(to_row(after)))?;
                $(if before.data.$list != after.data.$list {
                    connection.execute(diesel::delete($links::table.filter($links::$parent.eq(before.id))))?;
                    $list(connection, &[after])?;
                })*
                $(if $texts(&before.data) != $texts(&after.data) {
                    $index.put(connection, &[(after.id, $texts(&after.data))])?;
                })?
                Ok(())
            }

            fn delete(connection: &mut Connection, ids: &[i64]) -> Result<()> {
                for ids in ids.chunks($crate::db::IN_LIST) {
                    connection.execute(diesel::delete($table::table.filter($table::id.eq_any(ids))))?;
                }
                $($index.remove(connection, ids)?;)?
                Ok(())
            }

            fn existing(connection: &mut Connection, ids: &[i64]) -> Result<Vec<i64>> {
                super::in_chunks(ids, |ids| {
                    Ok(on!(connection, |c| $table::table.filter($table::id.eq_any(ids)).select($table::id).load(c))?)
                })
            }

            fn external_ids_from(connection: &mut Connection, from: &str, limit: i64) -> Result<Vec<(i64, Option<String>)>> {
                let page = $table::table.filter($table::external_id.ge(from)).order($table::external_id).limit(limit);
                Ok(on!(connection, |c| page.select(($table::id, $table::external_id)).load(c))?)
            }
        }
    };
}
pub(super) use record_table;

/// Most records are never edited, and store none.
pub(super) fn write_stamps(stamps: &[i64], created_at: i64) -> Option<String> {
    let is_edited = stamps.iter().any(|stamp| *stamp != created_at);
    is_edited.then(|| Vec::from_iter(stamps.iter().map(i64::to_string)).join(","))
}

pub(super) fn read_stamps<const N: usize>(stored: Option<&str>, created_at: i64) -> [i64; N] {
    let mut stamps = stored.into_iter().flat_map(|text| text.split(','));
    std::array::from_fn(|_| stamps.next().and_then(|stamp| stamp.parse().ok()).unwrap_or(created_at))
}

/// Narrows a boxed query of a table with `starts_at`, `ends_at` and `all_day` to a `Period`.
macro_rules! in_period {
    ($query:ident, $table:ident, $period:expr) => {
        match $period {
            None => {}
            Some(super::Period { timed, all_day, by_overlap: false }) => {
                let is_timed = $table::all_day.eq(false).and($table::starts_at.between(timed.0, timed.1));
                let is_all_day = $table::all_day.eq(true).and($table::starts_at.between(all_day.0, all_day.1));
                // The first condition is the one that an index can serve.
                let either = $table::starts_at.between(timed.0.min(all_day.0), timed.1.max(all_day.1));
                $query = $query.filter(either).filter(is_timed.or(is_all_day));
            }
            Some(super::Period { timed, all_day, by_overlap: true }) => {
                use $crate::domain::moment::DEFAULT_LENGTH;
                // One without a length of its own lasts as long as `Span::new` says.
                let goes_on = $table::ends_at.gt(timed.0).or($table::starts_at.ge(timed.0));
                let has_no_length =
                    $table::ends_at.is_null().or($table::ends_at.nullable().eq($table::starts_at.nullable()));
                let began_lately = has_no_length.and($table::starts_at.gt(timed.0.saturating_sub(DEFAULT_LENGTH)));
                let is_timed =
                    $table::all_day.eq(false).and($table::starts_at.le(timed.1)).and(goes_on.or(began_lately));
                let lasts = $table::ends_at.ge(all_day.0).or($table::starts_at.ge(all_day.0));
                let is_all_day = $table::all_day.eq(true).and($table::starts_at.le(all_day.1)).and(lasts);
                $query = $query.filter(is_timed.or(is_all_day));
            }
        }
    };
}
pub(super) use in_period;
