mod signed_links;
