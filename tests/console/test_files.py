def test_the_console_needs_no_key_and_comes_with_a_strict_policy(venue):
    for path, media_type in (("/", "text/html"), ("/console/main.js", "text/javascript")):
        response = venue.http.get(path)
        assert (response.status_code, response.headers["Content-Type"]) == (200, f"{media_type}; charset=utf-8")
        policy = response.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy
        assert "unsafe" not in policy
    assert venue.http.get("/console/missing.js").json()["code"] == "not_found"
