-- Does as much as its caller may, so that an owner without CREATEROLE can migrate and a superuser can finish later.
CREATE PROCEDURE reporting_internal.set_up_role() LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    owner regrole := (SELECT nspowner FROM pg_namespace WHERE nspname = 'reporting');
    routine regprocedure;
BEGIN
    -- A role belongs to the whole cluster, where another database may have made it, or be making it now.
    IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = 'exchange_reporter') THEN
        BEGIN
            CREATE ROLE exchange_reporter NOLOGIN;
        EXCEPTION WHEN duplicate_object OR unique_violation OR insufficient_privilege THEN NULL;
        END;
    END IF;

    IF EXISTS (SELECT FROM pg_roles WHERE rolname = 'exchange_reporter') THEN
        GRANT USAGE ON SCHEMA reporting TO exchange_reporter;
        GRANT SELECT ON ALL TABLES IN SCHEMA reporting TO exchange_reporter;
        -- So that `exchange sql` can take the role with the server's own URL.
        IF NOT (SELECT rolsuper FROM pg_roles WHERE oid = owner) THEN
            BEGIN
                EXECUTE format('GRANT exchange_reporter TO %s', owner);
            EXCEPTION WHEN unique_violation OR insufficient_privilege THEN NULL;
            END;
        END IF;
    END IF;

    -- PostgreSQL lets anyone take an advisory lock, such as the writer's, and write large objects and log messages.
    IF (SELECT rolsuper FROM pg_roles WHERE rolname = current_user) THEN
        FOR routine IN
            SELECT oid FROM pg_proc WHERE pronamespace = 'pg_catalog'::regnamespace
                AND proname ~ '^(pg_(try_)?advisory_(xact_)?lock(_shared)?|lo_creat|lo_create|lo_from_bytea|pg_logical_emit_message)$'
        LOOP
            EXECUTE format('REVOKE EXECUTE ON FUNCTION %s FROM PUBLIC', routine);
            EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO pg_database_owner, %s', routine, owner);
        END LOOP;
    END IF;
END
$$;
REVOKE EXECUTE ON PROCEDURE reporting_internal.set_up_role FROM PUBLIC;

CALL reporting_internal.set_up_role();
