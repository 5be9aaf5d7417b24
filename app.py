from survband_app.navigation import route

route().run()
