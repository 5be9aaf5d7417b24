from survband_app.cli import main

raise SystemExit(main())
