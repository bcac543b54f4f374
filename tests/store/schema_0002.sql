-- The rows of a small market, as the release with schema 0002 wrote them. Never change them.
INSERT INTO public.participants (id, market_maker, stp_mode, skip_over, locked_out) VALUES
	('BROKER', false, 'none', false, false),
	('OTHER', false, 'none', false, false),
	('MAKER', true, 'cancel_newest', false, false),
	('FIRST', false, 'none', false, false),
	('SECOND', false, 'none', false, false);
INSERT INTO public.api_keys (id, digest, role, participant_id, created_at, revoked_at) VALUES
	(1, 'e3201daadc7150723a8297a9e003f708e14b0c898bde0942a5f9f1b3507e0138', 'moc', NULL, '2026-11-02 15:00:00+00', NULL),
	(2, 'eeac079b7e197a8536666503606eae2bb492bfa973e02b8ab0b21c0207dc102c', 'participant', 'BROKER', '2026-11-02 15:00:00+00', NULL),
	(3, 'ed34911c31afc7c81e1c3084786b28d0682a7369f9f1c855aec501129e257555', 'participant', 'OTHER', '2026-11-02 15:00:00+00', NULL),
	(4, '37190779f6fd5aa173d4ed33ff97ffe19c7a69b757fe9414a7722e1674cd34a4', 'participant', 'MAKER', '2026-11-02 15:00:00+00', NULL),
	(5, 'a34fdaf756e1d91bf112284e49b811eeb98869849aa88192838edba3c19b192a', 'participant', 'FIRST', '2026-11-02 15:00:00.2+00', NULL),
	(6, '28dd4febc44798d4f403c3baef2503b70cec5f31bf64110cfd47807244653a98', 'participant', 'SECOND', '2026-11-02 15:00:00.2+00', NULL);
INSERT INTO public.classes (symbol, underlying, ticks, state, auction_ms, exposure_ms, directed_ms, limit_percent_bp, limit_amount) VALUES
	('XYZ', 'XYZ', 'all_penny', 'open', 100, 100, 3000, NULL, NULL),
	('OLD', 'OLD', 'penny', 'open', 100, 100, 3000, NULL, NULL);
INSERT INTO public.series (symbol, class_symbol, expiry, option_type, strike_mills, listed_at, listed_sequence, delisted_at) VALUES
	('XYZ270115C00010000', 'XYZ', '2027-01-15', 'call', 10000, '2026-11-02 15:00:00+00', 4, NULL),
	('XYZ270115C00020000', 'XYZ', '2027-01-15', 'call', 20000, '2026-11-02 15:00:00+00', 4, NULL),
	('XYZ270115C00030000', 'XYZ', '2027-01-15', 'call', 30000, '2026-11-02 15:00:00+00', 4, NULL),
	('XYZ270115C00040000', 'XYZ', '2027-01-15', 'call', 40000, '2026-11-02 15:00:00+00', 4, NULL),
	('OLD261102C00010000', 'OLD', '2026-11-02', 'call', 10000, '2026-11-02 15:00:00.2+00', 40, NULL);
INSERT INTO public.orders (id, participant_id, kind, class_symbol, symbol, strategy_id, reversed, side, type, time_in_force, account_type, entered_price, entered_quantity, client_order_id, fingerprint, account, position_effect, clearing_firm, preferred_market_maker, directed_to, expose, route, iso, session_id, received_at, status, price, quantity, filled_quantity, priority, exposed_price, routed_price, cancel_reason, auction_id, paired_order_id, timer_due_at, timer_rank, updated_at) VALUES
	(22, 'OTHER', 'order', 'XYZ', 'XYZ270115C00040000', NULL, false, 'buy', 'limit', 'session', 'customer', 10, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, 1, '2026-11-02 15:00:00.2+00', 'cancelled', 10, 1, 0, 27, NULL, NULL, 'session_ended', NULL, NULL, NULL, NULL, '2026-11-02 15:01:00.2+00'),
	(5, 'BROKER', 'order', 'XYZ', 'XYZ270115C00010000', NULL, false, 'buy', 'limit', 'day', 'customer', 220, 10, 'one', -2702916501984120327, NULL, NULL, NULL, 'MAKER', NULL, true, false, false, NULL, '2026-11-02 15:00:00+00', 'filled', 220, 10, 10, 5, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '2026-11-02 15:00:00+00'),
	(6, 'MAKER', 'order', 'XYZ', 'XYZ270115C00010000', NULL, false, 'buy', 'limit', 'day', 'market_maker', 220, 1, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00+00', 'cancelled', 220, 1, 0, 6, NULL, NULL, 'self_trade', NULL, NULL, NULL, NULL, '2026-11-02 15:00:00+00'),
	(24, 'SECOND', 'order', 'XYZ', 'XYZ270115C00040000', NULL, false, 'sell', 'limit', 'gtc', 'customer', 500, 3, 'front', -2453867885628029375, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-03 15:00:00.2+00', 'open', 500, 3, 0, 30, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '2026-11-03 15:00:00.2+00'),
	(8, 'OTHER', 'order', 'XYZ', 'XYZ270115C00010000', NULL, false, 'sell', 'limit', 'day', 'customer', 205, 2, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00+00', 'filled', 205, 2, 2, 8, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '2026-11-02 15:00:00+00'),
	(25, 'FIRST', 'order', 'XYZ', 'XYZ270115C00040000', NULL, false, 'sell', 'limit', 'gtc', 'customer', 500, 3, 'back', 6050843125183616054, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-03 15:00:00.2+00', 'open', 500, 3, 0, 31, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '2026-11-03 15:00:00.2+00'),
	(26, 'FIRST', 'agency', 'XYZ', 'XYZ270115C00020000', NULL, false, 'sell', 'market', 'day', 'customer', NULL, 10, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-03 15:00:00.2+00', 'in_auction', NULL, 10, 0, 32, NULL, NULL, NULL, 3, 27, NULL, NULL, '2026-11-03 15:00:00.2+00'),
	(9, 'OTHER', 'order', 'XYZ', 'XYZ270115C00010000', NULL, false, 'sell', 'limit', 'day', 'customer', 205, 2, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00+00', 'filled', 205, 2, 2, 10, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '2026-11-02 15:00:00+00'),
	(7, 'BROKER', 'order', 'XYZ', 'XYZ270115C00010000', NULL, false, 'buy', 'limit', 'day', 'customer', 210, 9, 'two', -2848569507355823646, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00+00', 'open', 201, 9, 4, 11, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '2026-11-02 15:00:00+00'),
	(27, 'FIRST', 'primary', 'XYZ', 'XYZ270115C00020000', NULL, false, 'buy', 'limit', 'day', 'broker_dealer', 110, 10, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-03 15:00:00.2+00', 'in_auction', 110, 10, 0, 33, NULL, NULL, NULL, 3, 26, NULL, NULL, '2026-11-03 15:00:00.2+00'),
	(28, 'SECOND', 'improvement', 'XYZ', 'XYZ270115C00020000', NULL, false, 'buy', 'limit', 'day', 'customer', 112, 4, 'answer', 542105629003198582, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-03 15:00:00.2+00', 'in_auction', 112, 4, 0, 35, NULL, NULL, NULL, 3, NULL, NULL, NULL, '2026-11-03 15:00:00.2+00'),
	(10, 'BROKER', 'order', 'XYZ', NULL, 'B1.XYZ270115C00010000_S2.XYZ270115C00020000', false, 'buy', 'limit', 'day', 'customer', 20, 2, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00+00', 'filled', 20, 2, 2, 12, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '2026-11-02 15:00:00+00'),
	(11, 'OTHER', 'order', 'XYZ', NULL, 'B1.XYZ270115C00010000_S2.XYZ270115C00020000', true, 'buy', 'limit', 'day', 'customer', 0, 3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00+00', 'filled', 0, 3, 3, 13, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '2026-11-02 15:00:00+00'),
	(12, 'BROKER', 'order', 'XYZ', NULL, 'B1.XYZ270115C00010000_S2.XYZ270115C00020000', false, 'buy', 'limit', 'day', 'customer', 0, 3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00+00', 'filled', 0, 3, 3, 14, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '2026-11-02 15:00:00+00'),
	(13, 'BROKER', 'agency', 'XYZ', 'XYZ270115C00010000', NULL, false, 'buy', 'limit', 'day', 'customer', 215, 10, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00+00', 'filled', 215, 10, 10, 15, NULL, NULL, NULL, 1, 14, NULL, NULL, '2026-11-02 15:00:00.1+00'),
	(15, 'MAKER', 'improvement', 'XYZ', 'XYZ270115C00010000', NULL, false, 'sell', 'limit', 'day', 'market_maker', 212, 4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00+00', 'filled', 212, 4, 4, 18, NULL, NULL, NULL, 1, NULL, NULL, NULL, '2026-11-02 15:00:00.1+00'),
	(14, 'BROKER', 'primary', 'XYZ', 'XYZ270115C00010000', NULL, false, 'sell', 'limit', 'day', 'broker_dealer', 215, 10, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00+00', 'cancelled', 215, 10, 6, 16, NULL, NULL, 'auction_ended', 1, 13, NULL, NULL, '2026-11-02 15:00:00.1+00'),
	(16, 'BROKER', 'agency', 'XYZ', NULL, 'B1.XYZ270115C00010000_S1.XYZ270115C00020000', false, 'buy', 'limit', 'day', 'customer', 110, 10, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00.1+00', 'filled', 110, 10, 10, 19, NULL, NULL, NULL, 2, 17, NULL, NULL, '2026-11-02 15:00:00.2+00'),
	(18, 'MAKER', 'improvement', 'XYZ', NULL, 'B1.XYZ270115C00010000_S1.XYZ270115C00020000', false, 'sell', 'limit', 'day', 'market_maker', 105, 4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00.1+00', 'filled', 105, 4, 4, 22, NULL, NULL, NULL, 2, NULL, NULL, NULL, '2026-11-02 15:00:00.2+00'),
	(17, 'BROKER', 'primary', 'XYZ', NULL, 'B1.XYZ270115C00010000_S1.XYZ270115C00020000', false, 'sell', 'limit', 'day', 'broker_dealer', 110, 10, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00.1+00', 'cancelled', 110, 10, 6, 20, NULL, NULL, 'auction_ended', 2, 16, NULL, NULL, '2026-11-02 15:00:00.2+00'),
	(19, 'BROKER', 'order', 'XYZ', 'XYZ270115C00030000', NULL, false, 'buy', 'limit', 'day', 'customer', 60, 5, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, true, false, NULL, '2026-11-02 15:00:00.2+00', 'routed', 60, 5, 3, 23, NULL, 60, NULL, NULL, NULL, NULL, NULL, '2026-11-02 15:00:00.2+00'),
	(20, 'BROKER', 'cross', 'XYZ', 'XYZ270115C00010000', NULL, false, 'buy', 'limit', 'day', 'customer', 210, 5, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00.2+00', 'filled', 210, 5, 5, 24, NULL, NULL, NULL, NULL, 21, NULL, NULL, '2026-11-02 15:00:00.2+00'),
	(21, 'BROKER', 'cross', 'XYZ', 'XYZ270115C00010000', NULL, false, 'sell', 'limit', 'day', 'customer', 210, 5, NULL, NULL, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00.2+00', 'filled', 210, 5, 5, 25, NULL, NULL, NULL, NULL, 20, NULL, NULL, '2026-11-02 15:00:00.2+00'),
	(1, 'MAKER', 'quote', 'XYZ', 'XYZ270115C00010000', NULL, false, 'buy', 'limit', 'day', 'market_maker', 200, 100, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, false, false, NULL, '2026-11-02 15:00:00+00', 'cancelled', 200, 100, 0, 1, NULL, NULL, 'kill_switch', NULL, NULL, NULL, NULL, '2026-11-02 15:00:00.2+00'),
	(2, 'MAKER', 'quote', 'XYZ', 'XYZ270115C00010000', NULL, false, 'sell', 'limit', 'day', 'market_maker', 220, 100, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, false, false, NULL, '2026-11-02 15:00:00+00', 'cancelled', 220, 100, 12, 2, NULL, NULL, 'kill_switch', NULL, NULL, NULL, NULL, '2026-11-02 15:00:00.2+00'),
	(3, 'MAKER', 'quote', 'XYZ', 'XYZ270115C00020000', NULL, false, 'buy', 'limit', 'day', 'market_maker', 100, 100, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, false, false, NULL, '2026-11-02 15:00:00+00', 'cancelled', 100, 100, 4, 3, NULL, NULL, 'kill_switch', NULL, NULL, NULL, NULL, '2026-11-02 15:00:00.2+00'),
	(4, 'MAKER', 'quote', 'XYZ', 'XYZ270115C00020000', NULL, false, 'sell', 'limit', 'day', 'market_maker', 120, 100, NULL, NULL, NULL, NULL, NULL, NULL, NULL, false, false, false, NULL, '2026-11-02 15:00:00+00', 'cancelled', 120, 100, 0, 4, NULL, NULL, 'kill_switch', NULL, NULL, NULL, NULL, '2026-11-02 15:00:00.2+00'),
	(23, 'FIRST', 'order', 'OLD', 'OLD261102C00010000', NULL, false, 'buy', 'limit', 'gtc', 'customer', 100, 1, 'stale', -1520768906061472473, NULL, NULL, NULL, NULL, NULL, true, false, false, NULL, '2026-11-02 15:00:00.2+00', 'open', 100, 1, 0, 29, NULL, NULL, NULL, NULL, NULL, NULL, NULL, '2026-11-02 15:00:00.2+00');
INSERT INTO public.auctions (id, kind, class_symbol, instrument, side, quantity, agency_order_id, primary_order_id, start_price, auto_match, auto_match_limit, surrender_quantity, national_bid, national_ask, range_low, range_high, leg_bid_bounds, leg_ask_bounds, started_at, ends_at, ended_at, end_reason, timer_due_at, timer_rank) VALUES
	(1, 'pip', 'XYZ', 'XYZ270115C00010000', 'buy', 10, 13, 14, 215, false, NULL, 0, 201, 220, NULL, NULL, NULL, NULL, '2026-11-02 15:00:00+00', '2026-11-02 15:00:00.1+00', '2026-11-02 15:00:00.1+00', 'timer', NULL, NULL),
	(2, 'copip', 'XYZ', 'B1.XYZ270115C00010000_S1.XYZ270115C00020000', 'buy', 10, 16, 17, 110, false, NULL, 0, 81, 120, 77, 126, '{201,100}', '{220,120}', '2026-11-02 15:00:00.1+00', '2026-11-02 15:00:00.2+00', '2026-11-02 15:00:00.2+00', 'timer', NULL, NULL),
	(3, 'pip', 'XYZ', 'XYZ270115C00020000', 'sell', 10, 26, 27, 110, false, NULL, 0, NULL, NULL, NULL, NULL, NULL, NULL, '2026-11-03 15:00:00.2+00', '2026-11-03 15:00:00.3+00', NULL, NULL, '2026-11-03 15:00:00.3+00', 34);
INSERT INTO public.auction_allocations (id, auction_id, price, final_level, step, "position", quantity_left, percent, order_id, size, quantity) VALUES
	(1, 1, 212, false, 'better_price', 0, 10, NULL, 15, 4, 4),
	(2, 1, 215, true, 'primary', 0, 6, 50, 14, 10, 3),
	(3, 1, 215, true, 'balance', 0, 3, NULL, 14, 7, 3),
	(4, 2, 105, false, 'better_price', 0, 10, NULL, 18, 4, 4),
	(5, 2, 110, true, 'primary', 0, 6, 50, 17, 10, 3),
	(6, 2, 110, true, 'balance', 0, 3, NULL, 17, 7, 3);
INSERT INTO public.away_quotes (symbol, bid, ask, "time") VALUES
	('XYZ270115C00030000', 50, 60, '2026-11-02 15:00:00.2+00');
INSERT INTO public.commands (sequence, "time", kind, key_id, participant_id, outcome, order_id, request) VALUES
	(1, '2026-11-02 15:00:00+00', 'recover', NULL, NULL, 'accepted', NULL, '{}'),
	(2, '2026-11-02 15:00:00+00', 'create_key', NULL, NULL, 'accepted', NULL, '{"role": "moc", "participant": null}'),
	(3, '2026-11-02 15:00:00+00', 'create_class', 1, NULL, 'accepted', NULL, '{"option_class": {"state": "open", "ticks": "all_penny", "symbol": "XYZ", "auction_ms": 100, "underlying": "XYZ", "directed_ms": 3000, "exposure_ms": 100, "extended_cnbbo": null}}'),
	(4, '2026-11-02 15:00:00+00', 'list_series', 1, NULL, 'accepted', NULL, NULL),
	(5, '2026-11-02 15:00:00+00', 'create_participant', 1, NULL, 'accepted', NULL, '{"settings": {}, "participant": "BROKER"}'),
	(6, '2026-11-02 15:00:00+00', 'create_participant', 1, NULL, 'accepted', NULL, '{"settings": {}, "participant": "OTHER"}'),
	(7, '2026-11-02 15:00:00+00', 'create_participant', 1, NULL, 'accepted', NULL, '{"settings": {"stp_mode": "cancel_newest", "market_maker": true, "preferred_classes": ["XYZ"]}, "participant": "MAKER"}'),
	(8, '2026-11-02 15:00:00+00', 'put_quote', 4, 'MAKER', 'accepted', NULL, NULL),
	(9, '2026-11-02 15:00:00+00', 'put_quote', 4, 'MAKER', 'accepted', NULL, NULL),
	(10, '2026-11-02 15:00:00+00', 'place_order', 2, 'BROKER', 'accepted', 5, NULL),
	(11, '2026-11-02 15:00:00+00', 'place_order', 4, 'MAKER', 'accepted', 6, NULL),
	(12, '2026-11-02 15:00:00+00', 'place_order', 2, 'BROKER', 'accepted', 7, NULL),
	(13, '2026-11-02 15:00:00+00', 'place_order', 3, 'OTHER', 'accepted', 8, NULL),
	(14, '2026-11-02 15:00:00+00', 'amend_order', 2, 'BROKER', 'accepted', 7, '{"order": 7, "price": 215, "quantity": null, "participant": "BROKER"}'),
	(15, '2026-11-02 15:00:00+00', 'place_order', 3, 'OTHER', 'accepted', 9, NULL),
	(16, '2026-11-02 15:00:00+00', 'amend_order', 2, 'BROKER', 'accepted', 7, '{"order": 7, "price": 201, "quantity": null, "participant": "BROKER"}'),
	(17, '2026-11-02 15:00:00+00', 'place_order', 2, 'BROKER', 'accepted', 10, NULL),
	(18, '2026-11-02 15:00:00+00', 'place_order', 3, 'OTHER', 'accepted', 11, NULL),
	(19, '2026-11-02 15:00:00+00', 'place_order', 2, 'BROKER', 'accepted', 12, NULL),
	(20, '2026-11-02 15:00:00+00', 'start_auction', 2, 'BROKER', 'accepted', NULL, '{"kind": "pip", "agency": {"iso": false, "legs": null, "side": "buy", "type": "limit", "price": 215, "route": false, "expose": true, "symbol": "XYZ270115C00010000", "account": null, "quantity": 10, "session_id": null, "directed_to": null, "account_type": "customer", "clearing_firm": null, "time_in_force": "day", "client_order_id": null, "position_effect": null, "preferred_market_maker": null}, "primary": {"price": 215, "account": null, "auto_match": false, "account_type": "broker_dealer", "clearing_firm": null, "client_order_id": null, "auto_match_limit": null, "surrender_quantity": 0}, "participant": "BROKER", "directed_order_id": null}'),
	(21, '2026-11-02 15:00:00+00', 'respond_to_auction', 4, 'MAKER', 'accepted', 15, '{"side": null, "price": 212, "account": null, "quantity": 4, "auction_id": 1, "session_id": null, "participant": "MAKER", "account_type": "market_maker", "clearing_firm": null, "client_order_id": null}'),
	(22, '2026-11-02 15:00:00.1+00', 'end_auction', NULL, NULL, 'accepted', NULL, '{"timer": {"kind": "end_auction", "rank": 17, "due_at": 1793631600100000, "subject_id": 1}}'),
	(23, '2026-11-02 15:00:00.1+00', 'advance_clock', 1, NULL, 'accepted', NULL, '{"advance_ms": 100}'),
	(24, '2026-11-02 15:00:00.1+00', 'start_auction', 2, 'BROKER', 'accepted', NULL, '{"kind": "pip", "agency": {"iso": false, "legs": [{"side": "buy", "ratio": 1, "symbol": "XYZ270115C00010000", "position_effect": null}, {"side": "sell", "ratio": 1, "symbol": "XYZ270115C00020000", "position_effect": null}], "side": "buy", "type": "limit", "price": 110, "route": false, "expose": true, "symbol": null, "account": null, "quantity": 10, "session_id": null, "directed_to": null, "account_type": "customer", "clearing_firm": null, "time_in_force": "day", "client_order_id": null, "position_effect": null, "preferred_market_maker": null}, "primary": {"price": 110, "account": null, "auto_match": false, "account_type": "broker_dealer", "clearing_firm": null, "client_order_id": null, "auto_match_limit": null, "surrender_quantity": 0}, "participant": "BROKER", "directed_order_id": null}'),
	(25, '2026-11-02 15:00:00.1+00', 'respond_to_auction', 4, 'MAKER', 'accepted', 18, '{"side": null, "price": 105, "account": null, "quantity": 4, "auction_id": 2, "session_id": null, "participant": "MAKER", "account_type": "market_maker", "clearing_firm": null, "client_order_id": null}'),
	(26, '2026-11-02 15:00:00.2+00', 'end_auction', NULL, NULL, 'accepted', NULL, '{"timer": {"kind": "end_auction", "rank": 21, "due_at": 1793631600200000, "subject_id": 2}}'),
	(27, '2026-11-02 15:00:00.2+00', 'advance_clock', 1, NULL, 'accepted', NULL, '{"advance_ms": 100}'),
	(28, '2026-11-02 15:00:00.2+00', 'set_away_quotes', 1, NULL, 'accepted', NULL, '{"quotes": {"XYZ270115C00030000": {"ask": 60, "bid": 50}}}'),
	(29, '2026-11-02 15:00:00.2+00', 'place_order', 2, 'BROKER', 'accepted', 19, NULL),
	(30, '2026-11-02 15:00:00.2+00', 'report_route', 1, NULL, 'accepted', 19, '{"final": false, "price": 60, "venue": null, "order_id": 19, "report_id": "r", "filled_quantity": 3}'),
	(31, '2026-11-02 15:00:00.2+00', 'place_cross', 2, 'BROKER', 'accepted', NULL, '{"buy": {"iso": false, "legs": null, "side": "buy", "type": "limit", "price": 210, "route": false, "expose": true, "symbol": "XYZ270115C00010000", "account": null, "quantity": 5, "session_id": null, "directed_to": null, "account_type": "customer", "clearing_firm": null, "time_in_force": "day", "client_order_id": null, "position_effect": null, "preferred_market_maker": null}, "kind": "customer", "sell": {"iso": false, "legs": null, "side": "sell", "type": "limit", "price": 210, "route": false, "expose": true, "symbol": "XYZ270115C00010000", "account": null, "quantity": 5, "session_id": null, "directed_to": null, "account_type": "customer", "clearing_firm": null, "time_in_force": "day", "client_order_id": null, "position_effect": null, "preferred_market_maker": null}, "participant": "BROKER"}'),
	(32, '2026-11-02 15:00:00.2+00', 'open_session', 3, 'OTHER', 'accepted', NULL, '{"timeout_ms": 60000, "participant": "OTHER"}'),
	(33, '2026-11-02 15:00:00.2+00', 'place_order', 3, 'OTHER', 'accepted', 22, NULL),
	(34, '2026-11-02 15:00:00.2+00', 'announce_limit', 1, NULL, 'accepted', NULL, '{"limit": {"amount": 10, "percent_bp": 1000}, "reason": null, "class_symbol": "XYZ", "effective_at": null, "waive_notice": false}'),
	(35, '2026-11-02 15:00:00.2+00', 'pull_kill_switch', 1, NULL, 'accepted', NULL, '{"scope": "quotes", "reason": null, "lock_out": false, "underlying": null, "participant": "MAKER", "account_type": null, "class_symbol": null}'),
	(36, '2026-11-02 15:00:00.2+00', 'record_outage', 1, NULL, 'accepted', NULL, '{"reason": "A line was down.", "ends_at": 1793631000000000, "starts_at": 1793630400000000, "participant": null, "class_symbol": null}'),
	(37, '2026-11-02 15:00:00.2+00', 'create_participant', 1, NULL, 'accepted', NULL, '{"settings": {}, "participant": "FIRST"}'),
	(38, '2026-11-02 15:00:00.2+00', 'create_participant', 1, NULL, 'accepted', NULL, '{"settings": {}, "participant": "SECOND"}'),
	(39, '2026-11-02 15:00:00.2+00', 'create_class', 1, NULL, 'accepted', NULL, '{"option_class": {"state": "open", "ticks": "penny", "symbol": "OLD", "auction_ms": 100, "underlying": "OLD", "directed_ms": 3000, "exposure_ms": 100, "extended_cnbbo": null}}'),
	(40, '2026-11-02 15:00:00.2+00', 'list_series', 1, NULL, 'accepted', NULL, NULL),
	(41, '2026-11-02 15:00:00.2+00', 'place_order', 5, 'FIRST', 'accepted', 23, NULL),
	(42, '2026-11-02 15:00:00.2+00', 'pull_kill_switch', 1, NULL, 'accepted', NULL, '{"scope": "all", "reason": null, "lock_out": false, "underlying": null, "participant": "FIRST", "account_type": null, "class_symbol": "NOPE"}'),
	(43, '2026-11-02 15:01:00.2+00', 'expire_session', NULL, NULL, 'accepted', NULL, '{"timer": {"kind": "expire_session", "rank": 26, "due_at": 1793631660200000, "subject_id": 1}}'),
	(44, '2026-11-03 15:00:00.2+00', 'advance_clock', 1, NULL, 'accepted', NULL, '{"advance_ms": 86400000}'),
	(45, '2026-11-03 15:00:00.2+00', 'place_order', 6, 'SECOND', 'accepted', 24, NULL),
	(46, '2026-11-03 15:00:00.2+00', 'place_order', 5, 'FIRST', 'accepted', 25, NULL),
	(47, '2026-11-03 15:00:00.2+00', 'start_auction', 5, 'FIRST', 'accepted', NULL, '{"kind": "pip", "agency": {"iso": false, "legs": null, "side": "sell", "type": "market", "price": null, "route": false, "expose": true, "symbol": "XYZ270115C00020000", "account": null, "quantity": 10, "session_id": null, "directed_to": null, "account_type": "customer", "clearing_firm": null, "time_in_force": "day", "client_order_id": null, "position_effect": null, "preferred_market_maker": null}, "primary": {"price": 110, "account": null, "auto_match": false, "account_type": "broker_dealer", "clearing_firm": null, "client_order_id": null, "auto_match_limit": null, "surrender_quantity": 0}, "participant": "FIRST", "directed_order_id": null}'),
	(48, '2026-11-03 15:00:00.2+00', 'respond_to_auction', 6, 'SECOND', 'accepted', 28, '{"side": null, "price": 112, "account": null, "quantity": 4, "auction_id": 3, "session_id": null, "participant": "SECOND", "account_type": "customer", "clearing_firm": null, "client_order_id": "answer"}');
INSERT INTO public.circulars (id, class_symbol, percent_bp, amount, announced_at, announced_sequence, effective_at, notice_waived, reason, status, status_sequence, timer_due_at, timer_rank) VALUES
	(1, 'XYZ', 1000, 10, '2026-11-02 15:00:00.2+00', 34, '2026-11-16 15:00:00.2+00', false, NULL, 'pending', 34, '2026-11-16 15:00:00.2+00', 28);
INSERT INTO public.class_states (id, sequence, "time", class_symbol, state) VALUES
	(1, 3, '2026-11-02 15:00:00+00', 'XYZ', 'open'),
	(2, 39, '2026-11-02 15:00:00.2+00', 'OLD', 'open');
INSERT INTO public.crosses (buy_order_id, sell_order_id, kind) VALUES
	(20, 21, 'customer');
INSERT INTO public.event_pages (stream, last_sequence, first_sequence, events) VALUES
	('market-data', 1, 1, '{"sequence":1,"time":"2026-11-02T15:00:00.000000Z","type":"class.changed","data":{"class":"XYZ","symbol":"XYZ","underlying":"XYZ","ticks":"all_penny","state":"open","auction_ms":100,"exposure_ms":100,"directed_ms":3000,"extended_cnbbo":{"percent":"5.00","amount":"0.05"},"uses_default_limit":true}}'),
	('market-data', 5, 2, '{"sequence":2,"time":"2026-11-02T15:00:00.000000Z","type":"series.listed","data":{"symbol":"XYZ270115C00010000","class":"XYZ","expiry":"2027-01-15","option_type":"call","strike":"10.00"}}
{"sequence":3,"time":"2026-11-02T15:00:00.000000Z","type":"series.listed","data":{"symbol":"XYZ270115C00020000","class":"XYZ","expiry":"2027-01-15","option_type":"call","strike":"20.00"}}
{"sequence":4,"time":"2026-11-02T15:00:00.000000Z","type":"series.listed","data":{"symbol":"XYZ270115C00030000","class":"XYZ","expiry":"2027-01-15","option_type":"call","strike":"30.00"}}
{"sequence":5,"time":"2026-11-02T15:00:00.000000Z","type":"series.listed","data":{"symbol":"XYZ270115C00040000","class":"XYZ","expiry":"2027-01-15","option_type":"call","strike":"40.00"}}'),
	('MAKER', 2, 1, '{"sequence":1,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":1,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"buy","price":"2.00","quantity":100,"remaining_quantity":100,"status":"open"}}
{"sequence":2,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":2,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"sell","price":"2.20","quantity":100,"remaining_quantity":100,"status":"open"}}'),
	('market-data', 6, 6, '{"sequence":6,"time":"2026-11-02T15:00:00.000000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00010000","bids":[{"price":"2.00","quantity":100}],"nbbo":{"bid":"2.00","ask":"2.20"},"asks":[{"price":"2.20","quantity":100}]}}'),
	('MAKER', 4, 3, '{"sequence":3,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":3,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00020000","side":"buy","price":"1.00","quantity":100,"remaining_quantity":100,"status":"open"}}
{"sequence":4,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":4,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00020000","side":"sell","price":"1.20","quantity":100,"remaining_quantity":100,"status":"open"}}'),
	('market-data', 7, 7, '{"sequence":7,"time":"2026-11-02T15:00:00.000000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00020000","bids":[{"price":"1.00","quantity":100}],"nbbo":{"bid":"1.00","ask":"1.20"},"asks":[{"price":"1.20","quantity":100}]}}'),
	('BROKER', 2, 1, '{"sequence":1,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":5,"client_order_id":"one","class":"XYZ","instrument":"XYZ270115C00010000","side":"buy","price":"2.20","quantity":10,"remaining_quantity":0,"status":"filled"}}
{"sequence":2,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":1,"trade_id":1,"order_id":5,"client_order_id":"one","time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"buy","price":"2.20","quantity":10,"step":"time","liquidity":"taker","package_id":null,"venue":null,"remaining_quantity":0}}'),
	('market-data', 9, 8, '{"sequence":8,"time":"2026-11-02T15:00:00.000000Z","type":"trade","data":{"id":1,"class":"XYZ","symbol":"XYZ270115C00010000","price":"2.20","quantity":10,"auction_id":null,"package_id":null}}
{"sequence":9,"time":"2026-11-02T15:00:00.000000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00010000","asks":[{"price":"2.20","quantity":90}],"nbbo":{"bid":"2.00","ask":"2.20"}}}'),
	('MAKER', 5, 5, '{"sequence":5,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":2,"trade_id":1,"order_id":2,"client_order_id":null,"time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"sell","price":"2.20","quantity":10,"step":"time","liquidity":"maker","package_id":null,"venue":null,"remaining_quantity":90}}'),
	('MAKER', 8, 6, '{"sequence":6,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":6,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"buy","price":"2.20","quantity":1,"remaining_quantity":0,"status":"cancelled","cancel_reason":"self_trade"}}
{"sequence":7,"time":"2026-11-02T15:00:00.000000Z","type":"self_trade.prevented","data":{"class":"XYZ","incoming_order_id":6,"resting_order_id":2,"mode":"cancel_newest","skipped_over":false}}
{"sequence":8,"time":"2026-11-02T15:00:00.000000Z","type":"order.cancelled","data":{"order_id":6,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"buy","price":"2.20","quantity":1,"remaining_quantity":0,"status":"cancelled","cancel_reason":"self_trade"}}'),
	('BROKER', 3, 3, '{"sequence":3,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":7,"client_order_id":"two","class":"XYZ","instrument":"XYZ270115C00010000","side":"buy","price":"2.10","quantity":9,"remaining_quantity":9,"status":"open"}}'),
	('market-data', 10, 10, '{"sequence":10,"time":"2026-11-02T15:00:00.000000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00010000","bids":[{"price":"2.10","quantity":9}],"nbbo":{"bid":"2.10","ask":"2.20"}}}'),
	('OTHER', 2, 1, '{"sequence":1,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":8,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"sell","price":"2.05","quantity":2,"remaining_quantity":0,"status":"filled"}}
{"sequence":2,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":4,"trade_id":2,"order_id":8,"client_order_id":null,"time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"sell","price":"2.10","quantity":2,"step":"time","liquidity":"taker","package_id":null,"venue":null,"remaining_quantity":0}}'),
	('market-data', 12, 11, '{"sequence":11,"time":"2026-11-02T15:00:00.000000Z","type":"trade","data":{"id":2,"class":"XYZ","symbol":"XYZ270115C00010000","price":"2.10","quantity":2,"auction_id":null,"package_id":null}}
{"sequence":12,"time":"2026-11-02T15:00:00.000000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00010000","bids":[{"price":"2.10","quantity":7}],"nbbo":{"bid":"2.10","ask":"2.20"}}}'),
	('BROKER', 4, 4, '{"sequence":4,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":3,"trade_id":2,"order_id":7,"client_order_id":"two","time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"buy","price":"2.10","quantity":2,"step":"time","liquidity":"maker","package_id":null,"venue":null,"remaining_quantity":7}}'),
	('BROKER', 5, 5, '{"sequence":5,"time":"2026-11-02T15:00:00.000000Z","type":"order.amended","data":{"order_id":7,"client_order_id":"two","class":"XYZ","instrument":"XYZ270115C00010000","side":"buy","price":"2.15","quantity":9,"remaining_quantity":7,"status":"open"}}'),
	('market-data', 13, 13, '{"sequence":13,"time":"2026-11-02T15:00:00.000000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00010000","bids":[{"price":"2.10","quantity":0},{"price":"2.15","quantity":7}],"nbbo":{"bid":"2.15","ask":"2.20"}}}'),
	('OTHER', 4, 3, '{"sequence":3,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":9,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"sell","price":"2.05","quantity":2,"remaining_quantity":0,"status":"filled"}}
{"sequence":4,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":6,"trade_id":3,"order_id":9,"client_order_id":null,"time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"sell","price":"2.15","quantity":2,"step":"time","liquidity":"taker","package_id":null,"venue":null,"remaining_quantity":0}}'),
	('market-data', 15, 14, '{"sequence":14,"time":"2026-11-02T15:00:00.000000Z","type":"trade","data":{"id":3,"class":"XYZ","symbol":"XYZ270115C00010000","price":"2.15","quantity":2,"auction_id":null,"package_id":null}}
{"sequence":15,"time":"2026-11-02T15:00:00.000000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00010000","bids":[{"price":"2.15","quantity":5}],"nbbo":{"bid":"2.15","ask":"2.20"}}}'),
	('BROKER', 6, 6, '{"sequence":6,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":5,"trade_id":3,"order_id":7,"client_order_id":"two","time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"buy","price":"2.15","quantity":2,"step":"time","liquidity":"maker","package_id":null,"venue":null,"remaining_quantity":5}}'),
	('BROKER', 7, 7, '{"sequence":7,"time":"2026-11-02T15:00:00.000000Z","type":"order.amended","data":{"order_id":7,"client_order_id":"two","class":"XYZ","instrument":"XYZ270115C00010000","side":"buy","price":"2.01","quantity":9,"remaining_quantity":5,"status":"open"}}'),
	('market-data', 16, 16, '{"sequence":16,"time":"2026-11-02T15:00:00.000000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00010000","bids":[{"price":"2.15","quantity":0},{"price":"2.01","quantity":5}],"nbbo":{"bid":"2.01","ask":"2.20"}}}'),
	('BROKER', 10, 8, '{"sequence":8,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":10,"client_order_id":null,"class":"XYZ","instrument":"B1.XYZ270115C00010000_S2.XYZ270115C00020000","side":"buy","price":"0.20","quantity":2,"remaining_quantity":0,"status":"filled"}}
{"sequence":9,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":7,"trade_id":4,"order_id":10,"client_order_id":null,"time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"buy","price":"2.20","quantity":2,"step":"implied","liquidity":"taker","package_id":1,"venue":null,"remaining_quantity":0}}
{"sequence":10,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":10,"trade_id":5,"order_id":10,"client_order_id":null,"time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00020000","side":"sell","price":"1.00","quantity":4,"step":"implied","liquidity":"taker","package_id":1,"venue":null,"remaining_quantity":0}}'),
	('market-data', 20, 17, '{"sequence":17,"time":"2026-11-02T15:00:00.000000Z","type":"trade","data":{"id":4,"class":"XYZ","symbol":"XYZ270115C00010000","price":"2.20","quantity":2,"auction_id":null,"package_id":1}}
{"sequence":18,"time":"2026-11-02T15:00:00.000000Z","type":"trade","data":{"id":5,"class":"XYZ","symbol":"XYZ270115C00020000","price":"1.00","quantity":4,"auction_id":null,"package_id":1}}
{"sequence":19,"time":"2026-11-02T15:00:00.000000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00010000","asks":[{"price":"2.20","quantity":88}],"nbbo":{"bid":"2.01","ask":"2.20"}}}
{"sequence":20,"time":"2026-11-02T15:00:00.000000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00020000","bids":[{"price":"1.00","quantity":96}],"nbbo":{"bid":"1.00","ask":"1.20"}}}'),
	('MAKER', 10, 9, '{"sequence":9,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":8,"trade_id":4,"order_id":2,"client_order_id":null,"time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"sell","price":"2.20","quantity":2,"step":"implied","liquidity":"maker","package_id":1,"venue":null,"remaining_quantity":88}}
{"sequence":10,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":9,"trade_id":5,"order_id":3,"client_order_id":null,"time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00020000","side":"buy","price":"1.00","quantity":4,"step":"implied","liquidity":"maker","package_id":1,"venue":null,"remaining_quantity":96}}'),
	('OTHER', 5, 5, '{"sequence":5,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":11,"client_order_id":null,"class":"XYZ","instrument":"B1.XYZ270115C00010000_S2.XYZ270115C00020000","side":"buy","price":"0.00","quantity":3,"remaining_quantity":3,"status":"open"}}'),
	('market-data', 21, 21, '{"sequence":21,"time":"2026-11-02T15:00:00.000000Z","type":"book.changed","data":{"class":"XYZ","instrument":"B1.XYZ270115C00010000_S2.XYZ270115C00020000","asks":[{"price":"0.00","quantity":3}],"implied":{"bids":[{"price":"-0.39","quantity":5}],"asks":[{"price":"0.20","quantity":48}]},"cnbbo":{"bid":"-0.39","ask":"0.20"},"extended_cnbbo":{"bid":"-0.44","ask":"0.25"}}}'),
	('market-data', 24, 22, '{"sequence":22,"time":"2026-11-02T15:00:00.000000Z","type":"trade","data":{"id":6,"class":"XYZ","symbol":"XYZ270115C00010000","price":"2.14","quantity":3,"auction_id":null,"package_id":2}}
{"sequence":23,"time":"2026-11-02T15:00:00.000000Z","type":"trade","data":{"id":7,"class":"XYZ","symbol":"XYZ270115C00020000","price":"1.07","quantity":6,"auction_id":null,"package_id":2}}
{"sequence":24,"time":"2026-11-02T15:00:00.000000Z","type":"book.changed","data":{"class":"XYZ","instrument":"B1.XYZ270115C00010000_S2.XYZ270115C00020000","asks":[{"price":"0.00","quantity":0}]}}'),
	('BROKER', 13, 11, '{"sequence":11,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":12,"client_order_id":null,"class":"XYZ","instrument":"B1.XYZ270115C00010000_S2.XYZ270115C00020000","side":"buy","price":"0.00","quantity":3,"remaining_quantity":0,"status":"filled"}}
{"sequence":12,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":11,"trade_id":6,"order_id":12,"client_order_id":null,"time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"buy","price":"2.14","quantity":3,"step":"time","liquidity":"taker","package_id":2,"venue":null,"remaining_quantity":0}}
{"sequence":13,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":14,"trade_id":7,"order_id":12,"client_order_id":null,"time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00020000","side":"sell","price":"1.07","quantity":6,"step":"time","liquidity":"taker","package_id":2,"venue":null,"remaining_quantity":0}}'),
	('OTHER', 7, 6, '{"sequence":6,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":12,"trade_id":6,"order_id":11,"client_order_id":null,"time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"sell","price":"2.14","quantity":3,"step":"time","liquidity":"maker","package_id":2,"venue":null,"remaining_quantity":0}}
{"sequence":7,"time":"2026-11-02T15:00:00.000000Z","type":"order.filled","data":{"id":13,"trade_id":7,"order_id":11,"client_order_id":null,"time":"2026-11-02T15:00:00.000000Z","class":"XYZ","symbol":"XYZ270115C00020000","side":"buy","price":"1.07","quantity":6,"step":"time","liquidity":"maker","package_id":2,"venue":null,"remaining_quantity":0}}'),
	('BROKER', 15, 14, '{"sequence":14,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":13,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"buy","price":"2.15","quantity":10,"remaining_quantity":10,"status":"in_auction"}}
{"sequence":15,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":14,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"sell","price":"2.15","quantity":10,"remaining_quantity":10,"status":"in_auction"}}'),
	('market-data', 25, 25, '{"sequence":25,"time":"2026-11-02T15:00:00.000000Z","type":"auction.started","data":{"id":1,"kind":"pip","class":"XYZ","instrument":"XYZ270115C00010000","side":"buy","quantity":10,"start_price":"2.15","started_at":"2026-11-02T15:00:00.000000Z","ends_at":"2026-11-02T15:00:00.100000Z","ended_at":null,"status":"running"}}'),
	('MAKER', 11, 11, '{"sequence":11,"time":"2026-11-02T15:00:00.000000Z","type":"order.accepted","data":{"order_id":15,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"sell","price":"2.12","quantity":4,"remaining_quantity":4,"status":"in_auction"}}'),
	('market-data', 29, 26, '{"sequence":26,"time":"2026-11-02T15:00:00.100000Z","type":"trade","data":{"id":8,"class":"XYZ","symbol":"XYZ270115C00010000","price":"2.12","quantity":4,"auction_id":1,"package_id":null}}
{"sequence":27,"time":"2026-11-02T15:00:00.100000Z","type":"trade","data":{"id":9,"class":"XYZ","symbol":"XYZ270115C00010000","price":"2.15","quantity":3,"auction_id":1,"package_id":null}}
{"sequence":28,"time":"2026-11-02T15:00:00.100000Z","type":"trade","data":{"id":10,"class":"XYZ","symbol":"XYZ270115C00010000","price":"2.15","quantity":3,"auction_id":1,"package_id":null}}
{"sequence":29,"time":"2026-11-02T15:00:00.100000Z","type":"auction.ended","data":{"id":1,"kind":"pip","class":"XYZ","instrument":"XYZ270115C00010000","side":"buy","quantity":10,"start_price":"2.15","started_at":"2026-11-02T15:00:00.000000Z","ends_at":"2026-11-02T15:00:00.100000Z","ended_at":"2026-11-02T15:00:00.100000Z","status":"ended"}}'),
	('BROKER', 21, 16, '{"sequence":16,"time":"2026-11-02T15:00:00.100000Z","type":"order.filled","data":{"id":15,"trade_id":8,"order_id":13,"client_order_id":null,"time":"2026-11-02T15:00:00.100000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"buy","price":"2.12","quantity":4,"step":"better_price","liquidity":"auction","package_id":null,"venue":null,"remaining_quantity":0}}
{"sequence":17,"time":"2026-11-02T15:00:00.100000Z","type":"order.filled","data":{"id":17,"trade_id":9,"order_id":13,"client_order_id":null,"time":"2026-11-02T15:00:00.100000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"buy","price":"2.15","quantity":3,"step":"primary","liquidity":"auction","package_id":null,"venue":null,"remaining_quantity":0}}
{"sequence":18,"time":"2026-11-02T15:00:00.100000Z","type":"order.filled","data":{"id":18,"trade_id":9,"order_id":14,"client_order_id":null,"time":"2026-11-02T15:00:00.100000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"sell","price":"2.15","quantity":3,"step":"primary","liquidity":"auction","package_id":null,"venue":null,"remaining_quantity":0}}
{"sequence":19,"time":"2026-11-02T15:00:00.100000Z","type":"order.filled","data":{"id":19,"trade_id":10,"order_id":13,"client_order_id":null,"time":"2026-11-02T15:00:00.100000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"buy","price":"2.15","quantity":3,"step":"balance","liquidity":"auction","package_id":null,"venue":null,"remaining_quantity":0}}
{"sequence":20,"time":"2026-11-02T15:00:00.100000Z","type":"order.filled","data":{"id":20,"trade_id":10,"order_id":14,"client_order_id":null,"time":"2026-11-02T15:00:00.100000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"sell","price":"2.15","quantity":3,"step":"balance","liquidity":"auction","package_id":null,"venue":null,"remaining_quantity":0}}
{"sequence":21,"time":"2026-11-02T15:00:00.100000Z","type":"order.cancelled","data":{"order_id":14,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"sell","price":"2.15","quantity":10,"remaining_quantity":0,"status":"cancelled","cancel_reason":"auction_ended"}}'),
	('MAKER', 12, 12, '{"sequence":12,"time":"2026-11-02T15:00:00.100000Z","type":"order.filled","data":{"id":16,"trade_id":8,"order_id":15,"client_order_id":null,"time":"2026-11-02T15:00:00.100000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"sell","price":"2.12","quantity":4,"step":"better_price","liquidity":"auction","package_id":null,"venue":null,"remaining_quantity":0}}'),
	('BROKER', 23, 22, '{"sequence":22,"time":"2026-11-02T15:00:00.100000Z","type":"order.accepted","data":{"order_id":16,"client_order_id":null,"class":"XYZ","instrument":"B1.XYZ270115C00010000_S1.XYZ270115C00020000","side":"buy","price":"1.10","quantity":10,"remaining_quantity":10,"status":"in_auction"}}
{"sequence":23,"time":"2026-11-02T15:00:00.100000Z","type":"order.accepted","data":{"order_id":17,"client_order_id":null,"class":"XYZ","instrument":"B1.XYZ270115C00010000_S1.XYZ270115C00020000","side":"sell","price":"1.10","quantity":10,"remaining_quantity":10,"status":"in_auction"}}'),
	('market-data', 31, 30, '{"sequence":30,"time":"2026-11-02T15:00:00.100000Z","type":"auction.started","data":{"id":2,"kind":"copip","class":"XYZ","instrument":"B1.XYZ270115C00010000_S1.XYZ270115C00020000","side":"buy","quantity":10,"start_price":"1.10","started_at":"2026-11-02T15:00:00.100000Z","ends_at":"2026-11-02T15:00:00.200000Z","ended_at":null,"status":"running"}}
{"sequence":31,"time":"2026-11-02T15:00:00.100000Z","type":"book.changed","data":{"class":"XYZ","instrument":"B1.XYZ270115C00010000_S1.XYZ270115C00020000","implied":{"bids":[{"price":"0.81","quantity":5}],"asks":[{"price":"1.20","quantity":88}]},"cnbbo":{"bid":"0.81","ask":"1.20"},"extended_cnbbo":{"bid":"0.77","ask":"1.26"}}}'),
	('MAKER', 13, 13, '{"sequence":13,"time":"2026-11-02T15:00:00.100000Z","type":"order.accepted","data":{"order_id":18,"client_order_id":null,"class":"XYZ","instrument":"B1.XYZ270115C00010000_S1.XYZ270115C00020000","side":"sell","price":"1.05","quantity":4,"remaining_quantity":4,"status":"in_auction"}}'),
	('BROKER', 24, 24, '{"sequence":24,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":21,"trade_id":11,"order_id":16,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"buy","price":"2.13","quantity":4,"step":"better_price","liquidity":"auction","package_id":3,"venue":null,"remaining_quantity":0}}'),
	('FIRST', 5, 4, '{"sequence":4,"time":"2026-11-03T15:00:00.200000Z","type":"order.accepted","data":{"order_id":26,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00020000","side":"sell","price":null,"quantity":10,"remaining_quantity":10,"status":"in_auction"}}
{"sequence":5,"time":"2026-11-03T15:00:00.200000Z","type":"order.accepted","data":{"order_id":27,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00020000","side":"buy","price":"1.10","quantity":10,"remaining_quantity":10,"status":"in_auction"}}'),
	('market-data', 51, 51, '{"sequence":51,"time":"2026-11-03T15:00:00.200000Z","type":"auction.started","data":{"id":3,"kind":"pip","class":"XYZ","instrument":"XYZ270115C00020000","side":"sell","quantity":10,"start_price":"1.10","started_at":"2026-11-03T15:00:00.200000Z","ends_at":"2026-11-03T15:00:00.300000Z","ended_at":null,"status":"running"}}'),
	('market-data', 38, 32, '{"sequence":32,"time":"2026-11-02T15:00:00.200000Z","type":"trade","data":{"id":11,"class":"XYZ","symbol":"XYZ270115C00010000","price":"2.13","quantity":4,"auction_id":2,"package_id":3}}
{"sequence":33,"time":"2026-11-02T15:00:00.200000Z","type":"trade","data":{"id":12,"class":"XYZ","symbol":"XYZ270115C00020000","price":"1.08","quantity":4,"auction_id":2,"package_id":3}}
{"sequence":34,"time":"2026-11-02T15:00:00.200000Z","type":"trade","data":{"id":13,"class":"XYZ","symbol":"XYZ270115C00010000","price":"2.15","quantity":3,"auction_id":2,"package_id":4}}
{"sequence":35,"time":"2026-11-02T15:00:00.200000Z","type":"trade","data":{"id":14,"class":"XYZ","symbol":"XYZ270115C00020000","price":"1.05","quantity":3,"auction_id":2,"package_id":4}}
{"sequence":36,"time":"2026-11-02T15:00:00.200000Z","type":"trade","data":{"id":15,"class":"XYZ","symbol":"XYZ270115C00010000","price":"2.15","quantity":3,"auction_id":2,"package_id":5}}
{"sequence":37,"time":"2026-11-02T15:00:00.200000Z","type":"trade","data":{"id":16,"class":"XYZ","symbol":"XYZ270115C00020000","price":"1.05","quantity":3,"auction_id":2,"package_id":5}}
{"sequence":38,"time":"2026-11-02T15:00:00.200000Z","type":"auction.ended","data":{"id":2,"kind":"copip","class":"XYZ","instrument":"B1.XYZ270115C00010000_S1.XYZ270115C00020000","side":"buy","quantity":10,"start_price":"1.10","started_at":"2026-11-02T15:00:00.100000Z","ends_at":"2026-11-02T15:00:00.200000Z","ended_at":"2026-11-02T15:00:00.200000Z","status":"ended"}}'),
	('MAKER', 15, 14, '{"sequence":14,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":22,"trade_id":11,"order_id":18,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"sell","price":"2.13","quantity":4,"step":"better_price","liquidity":"auction","package_id":3,"venue":null,"remaining_quantity":0}}
{"sequence":15,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":23,"trade_id":12,"order_id":18,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00020000","side":"buy","price":"1.08","quantity":4,"step":"better_price","liquidity":"auction","package_id":3,"venue":null,"remaining_quantity":0}}'),
	('BROKER', 34, 25, '{"sequence":25,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":24,"trade_id":12,"order_id":16,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00020000","side":"sell","price":"1.08","quantity":4,"step":"better_price","liquidity":"auction","package_id":3,"venue":null,"remaining_quantity":0}}
{"sequence":26,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":25,"trade_id":13,"order_id":16,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"buy","price":"2.15","quantity":3,"step":"primary","liquidity":"auction","package_id":4,"venue":null,"remaining_quantity":0}}
{"sequence":27,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":26,"trade_id":13,"order_id":17,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"sell","price":"2.15","quantity":3,"step":"primary","liquidity":"auction","package_id":4,"venue":null,"remaining_quantity":0}}
{"sequence":28,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":27,"trade_id":14,"order_id":17,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00020000","side":"buy","price":"1.05","quantity":3,"step":"primary","liquidity":"auction","package_id":4,"venue":null,"remaining_quantity":0}}
{"sequence":29,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":28,"trade_id":14,"order_id":16,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00020000","side":"sell","price":"1.05","quantity":3,"step":"primary","liquidity":"auction","package_id":4,"venue":null,"remaining_quantity":0}}
{"sequence":30,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":29,"trade_id":15,"order_id":16,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"buy","price":"2.15","quantity":3,"step":"balance","liquidity":"auction","package_id":5,"venue":null,"remaining_quantity":0}}
{"sequence":31,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":30,"trade_id":15,"order_id":17,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"sell","price":"2.15","quantity":3,"step":"balance","liquidity":"auction","package_id":5,"venue":null,"remaining_quantity":0}}
{"sequence":32,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":31,"trade_id":16,"order_id":17,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00020000","side":"buy","price":"1.05","quantity":3,"step":"balance","liquidity":"auction","package_id":5,"venue":null,"remaining_quantity":0}}
{"sequence":33,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":32,"trade_id":16,"order_id":16,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00020000","side":"sell","price":"1.05","quantity":3,"step":"balance","liquidity":"auction","package_id":5,"venue":null,"remaining_quantity":0}}
{"sequence":34,"time":"2026-11-02T15:00:00.200000Z","type":"order.cancelled","data":{"order_id":17,"client_order_id":null,"class":"XYZ","instrument":"B1.XYZ270115C00010000_S1.XYZ270115C00020000","side":"sell","price":"1.10","quantity":10,"remaining_quantity":0,"status":"cancelled","cancel_reason":"auction_ended"}}'),
	('market-data', 39, 39, '{"sequence":39,"time":"2026-11-02T15:00:00.200000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00030000","nbbo":{"bid":"0.50","ask":"0.60"}}}'),
	('BROKER', 36, 35, '{"sequence":35,"time":"2026-11-02T15:00:00.200000Z","type":"order.accepted","data":{"order_id":19,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00030000","side":"buy","price":"0.60","quantity":5,"remaining_quantity":5,"status":"routed"}}
{"sequence":36,"time":"2026-11-02T15:00:00.200000Z","type":"order.routed","data":{"order_id":19,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00030000","side":"buy","price":"0.60","quantity":5,"remaining_quantity":5,"status":"routed"}}'),
	('BROKER', 37, 37, '{"sequence":37,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":33,"trade_id":null,"order_id":19,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00030000","side":"buy","price":"0.60","quantity":3,"step":"routed","liquidity":"taker","package_id":null,"venue":"AWAY","remaining_quantity":2}}'),
	('SECOND', 2, 2, '{"sequence":2,"time":"2026-11-03T15:00:00.200000Z","type":"order.accepted","data":{"order_id":28,"client_order_id":"answer","class":"XYZ","instrument":"XYZ270115C00020000","side":"buy","price":"1.12","quantity":4,"remaining_quantity":4,"status":"in_auction"}}'),
	('BROKER', 41, 38, '{"sequence":38,"time":"2026-11-02T15:00:00.200000Z","type":"order.accepted","data":{"order_id":20,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"buy","price":"2.10","quantity":5,"remaining_quantity":0,"status":"filled"}}
{"sequence":39,"time":"2026-11-02T15:00:00.200000Z","type":"order.accepted","data":{"order_id":21,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"sell","price":"2.10","quantity":5,"remaining_quantity":0,"status":"filled"}}
{"sequence":40,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":34,"trade_id":17,"order_id":20,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"buy","price":"2.10","quantity":5,"step":"cross","liquidity":"auction","package_id":null,"venue":null,"remaining_quantity":0}}
{"sequence":41,"time":"2026-11-02T15:00:00.200000Z","type":"order.filled","data":{"id":35,"trade_id":17,"order_id":21,"client_order_id":null,"time":"2026-11-02T15:00:00.200000Z","class":"XYZ","symbol":"XYZ270115C00010000","side":"sell","price":"2.10","quantity":5,"step":"cross","liquidity":"auction","package_id":null,"venue":null,"remaining_quantity":0}}'),
	('market-data', 40, 40, '{"sequence":40,"time":"2026-11-02T15:00:00.200000Z","type":"trade","data":{"id":17,"class":"XYZ","symbol":"XYZ270115C00010000","price":"2.10","quantity":5,"auction_id":null,"package_id":null}}'),
	('OTHER', 8, 8, '{"sequence":8,"time":"2026-11-02T15:00:00.200000Z","type":"order.accepted","data":{"order_id":22,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00040000","side":"buy","price":"0.10","quantity":1,"remaining_quantity":1,"status":"open"}}'),
	('market-data', 41, 41, '{"sequence":41,"time":"2026-11-02T15:00:00.200000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00040000","bids":[{"price":"0.10","quantity":1}],"nbbo":{"bid":"0.10","ask":null}}}'),
	('market-data', 42, 42, '{"sequence":42,"time":"2026-11-02T15:00:00.200000Z","type":"circular.announced","data":{"id":1,"class":"XYZ","percent":"10.00","amount":"0.10","announced_at":"2026-11-02T15:00:00.200000Z","effective_at":"2026-11-16T15:00:00.200000Z","notice_waived":false,"reason":null,"status":"pending"}}'),
	('MAKER', 20, 16, '{"sequence":16,"time":"2026-11-02T15:00:00.200000Z","type":"order.cancelled","data":{"order_id":1,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"buy","price":"2.00","quantity":100,"remaining_quantity":0,"status":"cancelled","cancel_reason":"kill_switch"}}
{"sequence":17,"time":"2026-11-02T15:00:00.200000Z","type":"order.cancelled","data":{"order_id":2,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00010000","side":"sell","price":"2.20","quantity":100,"remaining_quantity":0,"status":"cancelled","cancel_reason":"kill_switch"}}
{"sequence":18,"time":"2026-11-02T15:00:00.200000Z","type":"order.cancelled","data":{"order_id":3,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00020000","side":"buy","price":"1.00","quantity":100,"remaining_quantity":0,"status":"cancelled","cancel_reason":"kill_switch"}}
{"sequence":19,"time":"2026-11-02T15:00:00.200000Z","type":"order.cancelled","data":{"order_id":4,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00020000","side":"sell","price":"1.20","quantity":100,"remaining_quantity":0,"status":"cancelled","cancel_reason":"kill_switch"}}
{"sequence":20,"time":"2026-11-02T15:00:00.200000Z","type":"kill_switch.confirmed","data":{"participant":"MAKER","scope":"quotes","underlying":null,"class":null,"account_type":null,"lock_out":false,"cancelled":4,"pending":[],"not_cancelled":[]}}'),
	('market-data', 44, 43, '{"sequence":43,"time":"2026-11-02T15:00:00.200000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00010000","bids":[{"price":"2.00","quantity":0}],"asks":[{"price":"2.20","quantity":0}],"nbbo":{"bid":"2.01","ask":null}}}
{"sequence":44,"time":"2026-11-02T15:00:00.200000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00020000","bids":[{"price":"1.00","quantity":0}],"nbbo":{"bid":null,"ask":null},"asks":[{"price":"1.20","quantity":0}]}}'),
	('market-data', 45, 45, '{"sequence":45,"time":"2026-11-02T15:00:00.200000Z","type":"class.changed","data":{"class":"OLD","symbol":"OLD","underlying":"OLD","ticks":"penny","state":"open","auction_ms":100,"exposure_ms":100,"directed_ms":3000,"extended_cnbbo":{"percent":"5.00","amount":"0.05"},"uses_default_limit":true}}'),
	('market-data', 46, 46, '{"sequence":46,"time":"2026-11-02T15:00:00.200000Z","type":"series.listed","data":{"symbol":"OLD261102C00010000","class":"OLD","expiry":"2026-11-02","option_type":"call","strike":"10.00"}}'),
	('FIRST', 1, 1, '{"sequence":1,"time":"2026-11-02T15:00:00.200000Z","type":"order.accepted","data":{"order_id":23,"client_order_id":"stale","class":"OLD","instrument":"OLD261102C00010000","side":"buy","price":"1.00","quantity":1,"remaining_quantity":1,"status":"open"}}'),
	('market-data', 47, 47, '{"sequence":47,"time":"2026-11-02T15:00:00.200000Z","type":"book.changed","data":{"class":"OLD","instrument":"OLD261102C00010000","bids":[{"price":"1.00","quantity":1}],"nbbo":{"bid":"1.00","ask":null}}}'),
	('FIRST', 2, 2, '{"sequence":2,"time":"2026-11-02T15:00:00.200000Z","type":"kill_switch.confirmed","data":{"participant":"FIRST","scope":"all","underlying":null,"class":"NOPE","account_type":null,"lock_out":false,"cancelled":0,"pending":[],"not_cancelled":[]}}'),
	('market-data', 48, 48, '{"sequence":48,"time":"2026-11-02T15:01:00.200000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00040000","bids":[{"price":"0.10","quantity":0}],"nbbo":{"bid":null,"ask":null}}}'),
	('OTHER', 10, 9, '{"sequence":9,"time":"2026-11-02T15:01:00.200000Z","type":"order.cancelled","data":{"order_id":22,"client_order_id":null,"class":"XYZ","instrument":"XYZ270115C00040000","side":"buy","price":"0.10","quantity":1,"remaining_quantity":0,"status":"cancelled","cancel_reason":"session_ended"}}
{"sequence":10,"time":"2026-11-02T15:01:00.200000Z","type":"session.ended","data":{"id":1,"timeout_ms":60000,"status":"ended","expires_at":null,"end_reason":"timed_out"}}'),
	('SECOND', 1, 1, '{"sequence":1,"time":"2026-11-03T15:00:00.200000Z","type":"order.accepted","data":{"order_id":24,"client_order_id":"front","class":"XYZ","instrument":"XYZ270115C00040000","side":"sell","price":"5.00","quantity":3,"remaining_quantity":3,"status":"open"}}'),
	('market-data', 49, 49, '{"sequence":49,"time":"2026-11-03T15:00:00.200000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00040000","asks":[{"price":"5.00","quantity":3}],"nbbo":{"bid":null,"ask":"5.00"}}}'),
	('FIRST', 3, 3, '{"sequence":3,"time":"2026-11-03T15:00:00.200000Z","type":"order.accepted","data":{"order_id":25,"client_order_id":"back","class":"XYZ","instrument":"XYZ270115C00040000","side":"sell","price":"5.00","quantity":3,"remaining_quantity":3,"status":"open"}}'),
	('market-data', 50, 50, '{"sequence":50,"time":"2026-11-03T15:00:00.200000Z","type":"book.changed","data":{"class":"XYZ","instrument":"XYZ270115C00040000","asks":[{"price":"5.00","quantity":6}],"nbbo":{"bid":null,"ask":"5.00"}}}');
INSERT INTO public.fills (id, trade_id, order_id, participant_id, "time", symbol, side, price, quantity, step, liquidity, package_id, venue) VALUES
	(1, 1, 5, 'BROKER', '2026-11-02 15:00:00+00', 'XYZ270115C00010000', 'buy', 220, 10, 'time', 'taker', NULL, NULL),
	(2, 1, 2, 'MAKER', '2026-11-02 15:00:00+00', 'XYZ270115C00010000', 'sell', 220, 10, 'time', 'maker', NULL, NULL),
	(3, 2, 7, 'BROKER', '2026-11-02 15:00:00+00', 'XYZ270115C00010000', 'buy', 210, 2, 'time', 'maker', NULL, NULL),
	(4, 2, 8, 'OTHER', '2026-11-02 15:00:00+00', 'XYZ270115C00010000', 'sell', 210, 2, 'time', 'taker', NULL, NULL),
	(5, 3, 7, 'BROKER', '2026-11-02 15:00:00+00', 'XYZ270115C00010000', 'buy', 215, 2, 'time', 'maker', NULL, NULL),
	(6, 3, 9, 'OTHER', '2026-11-02 15:00:00+00', 'XYZ270115C00010000', 'sell', 215, 2, 'time', 'taker', NULL, NULL),
	(7, 4, 10, 'BROKER', '2026-11-02 15:00:00+00', 'XYZ270115C00010000', 'buy', 220, 2, 'implied', 'taker', 1, NULL),
	(8, 4, 2, 'MAKER', '2026-11-02 15:00:00+00', 'XYZ270115C00010000', 'sell', 220, 2, 'implied', 'maker', 1, NULL),
	(9, 5, 3, 'MAKER', '2026-11-02 15:00:00+00', 'XYZ270115C00020000', 'buy', 100, 4, 'implied', 'maker', 1, NULL),
	(10, 5, 10, 'BROKER', '2026-11-02 15:00:00+00', 'XYZ270115C00020000', 'sell', 100, 4, 'implied', 'taker', 1, NULL),
	(11, 6, 12, 'BROKER', '2026-11-02 15:00:00+00', 'XYZ270115C00010000', 'buy', 214, 3, 'time', 'taker', 2, NULL),
	(12, 6, 11, 'OTHER', '2026-11-02 15:00:00+00', 'XYZ270115C00010000', 'sell', 214, 3, 'time', 'maker', 2, NULL),
	(13, 7, 11, 'OTHER', '2026-11-02 15:00:00+00', 'XYZ270115C00020000', 'buy', 107, 6, 'time', 'maker', 2, NULL),
	(14, 7, 12, 'BROKER', '2026-11-02 15:00:00+00', 'XYZ270115C00020000', 'sell', 107, 6, 'time', 'taker', 2, NULL),
	(15, 8, 13, 'BROKER', '2026-11-02 15:00:00.1+00', 'XYZ270115C00010000', 'buy', 212, 4, 'better_price', 'auction', NULL, NULL),
	(16, 8, 15, 'MAKER', '2026-11-02 15:00:00.1+00', 'XYZ270115C00010000', 'sell', 212, 4, 'better_price', 'auction', NULL, NULL),
	(17, 9, 13, 'BROKER', '2026-11-02 15:00:00.1+00', 'XYZ270115C00010000', 'buy', 215, 3, 'primary', 'auction', NULL, NULL),
	(18, 9, 14, 'BROKER', '2026-11-02 15:00:00.1+00', 'XYZ270115C00010000', 'sell', 215, 3, 'primary', 'auction', NULL, NULL),
	(19, 10, 13, 'BROKER', '2026-11-02 15:00:00.1+00', 'XYZ270115C00010000', 'buy', 215, 3, 'balance', 'auction', NULL, NULL),
	(20, 10, 14, 'BROKER', '2026-11-02 15:00:00.1+00', 'XYZ270115C00010000', 'sell', 215, 3, 'balance', 'auction', NULL, NULL),
	(21, 11, 16, 'BROKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00010000', 'buy', 213, 4, 'better_price', 'auction', 3, NULL),
	(22, 11, 18, 'MAKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00010000', 'sell', 213, 4, 'better_price', 'auction', 3, NULL),
	(23, 12, 18, 'MAKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00020000', 'buy', 108, 4, 'better_price', 'auction', 3, NULL),
	(24, 12, 16, 'BROKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00020000', 'sell', 108, 4, 'better_price', 'auction', 3, NULL),
	(25, 13, 16, 'BROKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00010000', 'buy', 215, 3, 'primary', 'auction', 4, NULL),
	(26, 13, 17, 'BROKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00010000', 'sell', 215, 3, 'primary', 'auction', 4, NULL),
	(27, 14, 17, 'BROKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00020000', 'buy', 105, 3, 'primary', 'auction', 4, NULL),
	(28, 14, 16, 'BROKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00020000', 'sell', 105, 3, 'primary', 'auction', 4, NULL),
	(29, 15, 16, 'BROKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00010000', 'buy', 215, 3, 'balance', 'auction', 5, NULL),
	(30, 15, 17, 'BROKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00010000', 'sell', 215, 3, 'balance', 'auction', 5, NULL),
	(31, 16, 17, 'BROKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00020000', 'buy', 105, 3, 'balance', 'auction', 5, NULL),
	(32, 16, 16, 'BROKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00020000', 'sell', 105, 3, 'balance', 'auction', 5, NULL),
	(33, NULL, 19, 'BROKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00030000', 'buy', 60, 3, 'routed', 'taker', NULL, 'AWAY'),
	(34, 17, 20, 'BROKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00010000', 'buy', 210, 5, 'cross', 'auction', NULL, NULL),
	(35, 17, 21, 'BROKER', '2026-11-02 15:00:00.2+00', 'XYZ270115C00010000', 'sell', 210, 5, 'cross', 'auction', NULL, NULL);
INSERT INTO public.kill_switches (id, sequence, "time", participant_id, scope, underlying, class_symbol, account_type, lock_out, reason, cancelled, pending, not_cancelled) VALUES
	(1, 35, '2026-11-02 15:00:00.2+00', 'MAKER', 'quotes', NULL, NULL, NULL, false, NULL, 4, '{}', '{}'),
	(2, 42, '2026-11-02 15:00:00.2+00', 'FIRST', 'all', NULL, 'NOPE', NULL, false, NULL, 0, '{}', '{}');
INSERT INTO public.order_legs (order_id, "position", symbol, side, ratio, position_effect) VALUES
	(10, 0, 'XYZ270115C00020000', 'sell', 2, NULL),
	(10, 1, 'XYZ270115C00010000', 'buy', 1, NULL),
	(11, 0, 'XYZ270115C00010000', 'sell', 1, NULL),
	(11, 1, 'XYZ270115C00020000', 'buy', 2, NULL),
	(12, 0, 'XYZ270115C00020000', 'sell', 2, NULL),
	(12, 1, 'XYZ270115C00010000', 'buy', 1, NULL),
	(16, 0, 'XYZ270115C00010000', 'buy', 1, NULL),
	(16, 1, 'XYZ270115C00020000', 'sell', 1, NULL),
	(17, 0, 'XYZ270115C00010000', 'buy', 1, NULL),
	(17, 1, 'XYZ270115C00020000', 'sell', 1, NULL),
	(18, 0, 'XYZ270115C00010000', 'buy', 1, NULL),
	(18, 1, 'XYZ270115C00020000', 'sell', 1, NULL);
INSERT INTO public.outages (id, sequence, "time", starts_at, ends_at, class_symbol, participant_id, reason) VALUES
	(1, 36, '2026-11-02 15:00:00.2+00', '2026-11-02 14:40:00+00', '2026-11-02 14:50:00+00', NULL, NULL, 'A line was down.');
INSERT INTO public.packages (id, "time", class_symbol, strategy_id, net_price, units, buy_order_id, sell_order_id, step, auction_id, range_low, range_high) VALUES
	(1, '2026-11-02 15:00:00+00', 'XYZ', 'B1.XYZ270115C00010000_S2.XYZ270115C00020000', 20, 2, 10, NULL, 'implied', NULL, -44, 25),
	(2, '2026-11-02 15:00:00+00', 'XYZ', 'B1.XYZ270115C00010000_S2.XYZ270115C00020000', 0, 3, 12, 11, 'time', NULL, -44, 25),
	(3, '2026-11-02 15:00:00.2+00', 'XYZ', 'B1.XYZ270115C00010000_S1.XYZ270115C00020000', 105, 4, 16, 18, 'better_price', 2, 77, 126),
	(4, '2026-11-02 15:00:00.2+00', 'XYZ', 'B1.XYZ270115C00010000_S1.XYZ270115C00020000', 110, 3, 16, 17, 'primary', 2, 77, 126),
	(5, '2026-11-02 15:00:00.2+00', 'XYZ', 'B1.XYZ270115C00010000_S1.XYZ270115C00020000', 110, 3, 16, 17, 'balance', 2, 77, 126);
INSERT INTO public.parameter_changes (id, sequence, "time", subject_type, subject, parameter, old_value, new_value, reason, circular_id) VALUES
	(1, 3, '2026-11-02 15:00:00+00', 'class', 'XYZ', 'underlying', NULL, 'XYZ', NULL, NULL),
	(2, 3, '2026-11-02 15:00:00+00', 'class', 'XYZ', 'ticks', NULL, 'all_penny', NULL, NULL),
	(3, 3, '2026-11-02 15:00:00+00', 'class', 'XYZ', 'state', NULL, 'open', NULL, NULL),
	(4, 3, '2026-11-02 15:00:00+00', 'class', 'XYZ', 'auction_ms', NULL, '100', NULL, NULL),
	(5, 3, '2026-11-02 15:00:00+00', 'class', 'XYZ', 'exposure_ms', NULL, '100', NULL, NULL),
	(6, 3, '2026-11-02 15:00:00+00', 'class', 'XYZ', 'directed_ms', NULL, '3000', NULL, NULL),
	(7, 7, '2026-11-02 15:00:00+00', 'participant', 'MAKER', 'market_maker', 'false', 'true', NULL, NULL),
	(8, 7, '2026-11-02 15:00:00+00', 'participant', 'MAKER', 'preferred_classes', '', 'XYZ', NULL, NULL),
	(9, 7, '2026-11-02 15:00:00+00', 'participant', 'MAKER', 'stp_mode', 'none', 'cancel_newest', NULL, NULL),
	(10, 39, '2026-11-02 15:00:00.2+00', 'class', 'OLD', 'underlying', NULL, 'OLD', NULL, NULL),
	(11, 39, '2026-11-02 15:00:00.2+00', 'class', 'OLD', 'ticks', NULL, 'penny', NULL, NULL),
	(12, 39, '2026-11-02 15:00:00.2+00', 'class', 'OLD', 'state', NULL, 'open', NULL, NULL),
	(13, 39, '2026-11-02 15:00:00.2+00', 'class', 'OLD', 'auction_ms', NULL, '100', NULL, NULL),
	(14, 39, '2026-11-02 15:00:00.2+00', 'class', 'OLD', 'exposure_ms', NULL, '100', NULL, NULL),
	(15, 39, '2026-11-02 15:00:00.2+00', 'class', 'OLD', 'directed_ms', NULL, '3000', NULL, NULL);
INSERT INTO public.trades (id, sequence, "time", class_symbol, symbol, price, quantity, buy_order_id, sell_order_id, step, national_bid, national_ask, auction_id, package_id) VALUES
	(1, 10, '2026-11-02 15:00:00+00', 'XYZ', 'XYZ270115C00010000', 220, 10, 5, 2, 'time', 200, 220, NULL, NULL),
	(2, 13, '2026-11-02 15:00:00+00', 'XYZ', 'XYZ270115C00010000', 210, 2, 7, 8, 'time', 210, 220, NULL, NULL),
	(3, 15, '2026-11-02 15:00:00+00', 'XYZ', 'XYZ270115C00010000', 215, 2, 7, 9, 'time', 215, 220, NULL, NULL),
	(4, 17, '2026-11-02 15:00:00+00', 'XYZ', 'XYZ270115C00010000', 220, 2, 10, 2, 'implied', 201, 220, NULL, 1),
	(5, 17, '2026-11-02 15:00:00+00', 'XYZ', 'XYZ270115C00020000', 100, 4, 3, 10, 'implied', 100, 120, NULL, 1),
	(6, 19, '2026-11-02 15:00:00+00', 'XYZ', 'XYZ270115C00010000', 214, 3, 12, 11, 'time', 201, 220, NULL, 2),
	(7, 19, '2026-11-02 15:00:00+00', 'XYZ', 'XYZ270115C00020000', 107, 6, 11, 12, 'time', 100, 120, NULL, 2),
	(8, 22, '2026-11-02 15:00:00.1+00', 'XYZ', 'XYZ270115C00010000', 212, 4, 13, 15, 'better_price', 201, 220, 1, NULL),
	(9, 22, '2026-11-02 15:00:00.1+00', 'XYZ', 'XYZ270115C00010000', 215, 3, 13, 14, 'primary', 201, 220, 1, NULL),
	(10, 22, '2026-11-02 15:00:00.1+00', 'XYZ', 'XYZ270115C00010000', 215, 3, 13, 14, 'balance', 201, 220, 1, NULL),
	(11, 26, '2026-11-02 15:00:00.2+00', 'XYZ', 'XYZ270115C00010000', 213, 4, 16, 18, 'better_price', 201, 220, 2, 3),
	(12, 26, '2026-11-02 15:00:00.2+00', 'XYZ', 'XYZ270115C00020000', 108, 4, 18, 16, 'better_price', 100, 120, 2, 3),
	(13, 26, '2026-11-02 15:00:00.2+00', 'XYZ', 'XYZ270115C00010000', 215, 3, 16, 17, 'primary', 201, 220, 2, 4),
	(14, 26, '2026-11-02 15:00:00.2+00', 'XYZ', 'XYZ270115C00020000', 105, 3, 17, 16, 'primary', 100, 120, 2, 4),
	(15, 26, '2026-11-02 15:00:00.2+00', 'XYZ', 'XYZ270115C00010000', 215, 3, 16, 17, 'balance', 201, 220, 2, 5),
	(16, 26, '2026-11-02 15:00:00.2+00', 'XYZ', 'XYZ270115C00020000', 105, 3, 17, 16, 'balance', 100, 120, 2, 5),
	(17, 31, '2026-11-02 15:00:00.2+00', 'XYZ', 'XYZ270115C00010000', 210, 5, 20, 21, 'cross', 201, 220, NULL, NULL);
INSERT INTO public.preferenced_allocations (first_trade_id, sequence, "time", order_id, price, quantity, at_nbbo, quote_order_id, customer_quantity, percent, entitlement, by_time) VALUES
	(1, 10, '2026-11-02 15:00:00+00', 5, 220, 10, true, 2, 0, 40, 4, 10);
INSERT INTO public.preferred_status (id, sequence, "time", participant_id, class_symbol, preferred) VALUES
	(1, 7, '2026-11-02 15:00:00+00', 'MAKER', 'XYZ', true);
INSERT INTO public.route_reports (id, sequence, "time", order_id, report_id, filled_quantity, final) VALUES
	(1, 30, '2026-11-02 15:00:00.2+00', 19, 'r', 3, false);
INSERT INTO public.self_trade_preventions (id, sequence, "time", incoming_order_id, resting_order_id, mode, skipped_over, incoming_cancelled, resting_cancelled) VALUES
	(1, 11, '2026-11-02 15:00:00+00', 6, 2, 'cancel_newest', false, 1, 0);
INSERT INTO public.sessions (id, participant_id, timeout_ms, opened_at, ended_at, end_reason, timer_due_at, timer_rank) VALUES
	(1, 'OTHER', 60000, '2026-11-02 15:00:00.2+00', '2026-11-02 15:01:00.2+00', 'timed_out', NULL, NULL);
SELECT pg_catalog.setval('public.auction_allocations_id_seq', 6, true);
SELECT pg_catalog.setval('public.class_states_id_seq', 2, true);
SELECT pg_catalog.setval('public.kill_switches_id_seq', 2, true);
SELECT pg_catalog.setval('public.parameter_changes_id_seq', 15, true);
SELECT pg_catalog.setval('public.preferred_status_id_seq', 1, true);
SELECT pg_catalog.setval('public.route_reports_id_seq', 1, true);
SELECT pg_catalog.setval('public.self_trade_preventions_id_seq', 1, true);
