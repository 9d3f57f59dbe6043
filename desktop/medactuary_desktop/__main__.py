from medactuary_desktop.app import main

raise SystemExit(main())
