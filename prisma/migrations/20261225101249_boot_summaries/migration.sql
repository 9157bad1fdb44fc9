-- Written by hand: Prisma's schema cannot declare triggers.
-- They keep boot_totals and boot_terms equal to what boots adds up to, whoever writes it. Each runs once for a
-- statement, not for a row, and writes only the sums that the statement changed.
CREATE FUNCTION summarise_boots() RETURNS trigger LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan AS $function$
DECLARE
  plus boots[];
  minus boots[];
BEGIN
  -- Copied to arrays, so that one statement, planned once, serves all three triggers.
  IF TG_OP <> 'DELETE' THEN plus := ARRAY(SELECT added::boots FROM added); END IF;
  IF TG_OP <> 'INSERT' THEN minus := ARRAY(SELECT removed::boots FROM removed); END IF;
  IF coalesce(cardinality(plus), cardinality(minus)) = 0 THEN RETURN NULL; END IF;

  WITH changed AS NOT MATERIALIZED (SELECT 1 AS sign, * FROM unnest(plus) UNION ALL SELECT -1, * FROM unnest(minus)),
  hourly AS (
    SELECT kind, date_bin('1 hour', started_at, 'epoch') AS at, value, sum(sign) AS boots, sum(sign * took) AS took
    FROM changed,
      LATERAL (SELECT CASE WHEN NOT test THEN (date_part('epoch', served_at - started_at) * 1000)::bigint END) AS timed(ms),
      LATERAL (VALUES ('state', state, 0), ('model', model, ms), ('image', image_id, ms)) AS counted(kind, value, took)
    WHERE value IS NOT NULL AND took IS NOT NULL
    GROUP BY 1, 2, 3
    HAVING sum(sign) <> 0 OR sum(sign * took) <> 0
  ),
  totals AS (
    INSERT INTO boot_totals (kind, hours, at, value, boots, milliseconds)
    SELECT kind, 1, at, value, boots, took FROM hourly
    UNION ALL
    SELECT kind, 24, date_bin('24 hours', at, 'epoch'), value, sum(boots), sum(took) FROM hourly
    WHERE kind <> 'state' GROUP BY 1, 3, 4
    ON CONFLICT (kind, hours, at, value) DO UPDATE
      SET boots = boot_totals.boots + excluded.boots, milliseconds = boot_totals.milliseconds + excluded.milliseconds
  )
  INSERT INTO boot_terms (field, value, text, boots)
  SELECT field, value, lower(left(text, 255)), sum(sign)
  FROM changed, LATERAL (
    VALUES ('mac', mac, mac), ('address', address, address), ('model', model, model), ('image_id', image_id, image_name)
  ) AS term(field, value, text)
  WHERE value IS NOT NULL AND text IS NOT NULL
  GROUP BY 1, 2, 3
  HAVING sum(sign) <> 0
  ON CONFLICT (field, value, text) DO UPDATE SET boots = boot_terms.boots + excluded.boots;
  RETURN NULL;
END
$function$;

CREATE TRIGGER boots_inserted AFTER INSERT ON boots REFERENCING NEW TABLE AS added
  FOR EACH STATEMENT EXECUTE FUNCTION summarise_boots();
CREATE TRIGGER boots_updated AFTER UPDATE ON boots REFERENCING OLD TABLE AS removed NEW TABLE AS added
  FOR EACH STATEMENT EXECUTE FUNCTION summarise_boots();
CREATE TRIGGER boots_deleted AFTER DELETE ON boots REFERENCING OLD TABLE AS removed
  FOR EACH STATEMENT EXECUTE FUNCTION summarise_boots();
