from survband_app.web.navigation import route

route().run()
