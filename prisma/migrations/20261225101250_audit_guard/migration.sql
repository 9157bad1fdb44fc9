-- Written by hand: Prisma's schema can say none of this.

CREATE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION 'The audit log is append-only: % is refused.', TG_OP;
END
$$;

CREATE TRIGGER audit_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON audit_entries
  FOR EACH STATEMENT EXECUTE FUNCTION audit_refuse();

-- Otherwise session_replication_role would switch it off.
ALTER TABLE audit_entries ENABLE ALWAYS TRIGGER audit_append_only;

-- What a search looks through: values, but not the names of fields. The limit keeps its words within a tsvector's 1 MB.
CREATE FUNCTION audit_text(actor text, token_name text, address text, name text, before jsonb, after jsonb, names jsonb)
  RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN left(
    concat_ws(' ', actor, token_name, address, name,
      jsonb_path_query_array(jsonb_build_array(names, after, before), 'strict $.** ? (@.type() == "string")')::text),
    100000);

-- Without punctuation, the parser does not take a host name or a path for one word.
CREATE FUNCTION audit_words(content text) RETURNS tsvector LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN strip(to_tsvector('simple', translate(content, '.,:;/\_-+=@&~<>''', '                ')));

CREATE FUNCTION audit_query(typed text) RETURNS tsquery LANGUAGE sql IMMUTABLE PARALLEL SAFE
  RETURN (SELECT string_agg(quote_literal(word) || ':*', ' & ') FROM unnest(tsvector_to_array(audit_words(typed))) word)::tsquery;

CREATE INDEX audit_entries_words_idx ON audit_entries
  USING gin (audit_words(audit_text(actor, token_name, address, name, before, after, names)));
