-- The service may run under another role than the one that migrates.
DO $$ DECLARE held record; BEGIN
    FOR held IN
        SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END AS role
        FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner)))
        WHERE oid = 'domainkit_claims'::regclass
    LOOP
        EXECUTE format(
            'GRANT %s ON domainkit_holder_rule, domainkit_canary TO %s', held.privilege_type, held.role);
    END LOOP;
END $$;
