<?php
// Boots Debian's Laravel on the application in the working folder, and runs the code that is given, as tinker would.

use Illuminate\Foundation\Bootstrap;

require 'Illuminate/autoload.php';
require 'GuzzleHttp/autoload.php';

// Laravel 8 is older than Debian's PHP.
error_reporting(E_ALL & ~E_DEPRECATED);

spl_autoload_register(function (string $class): void {
    if (str_starts_with($class, 'App\\')) {
        require 'app/'.strtr(substr($class, 4), '\\', '/').'.php';
    }
});

$app = new Illuminate\Foundation\Application(getcwd());
$app->singleton(Illuminate\Contracts\Debug\ExceptionHandler::class, Illuminate\Foundation\Exceptions\Handler::class);
$app->instance('request', Illuminate\Http\Request::create('/'));
$app->bootstrapWith([Bootstrap\LoadEnvironmentVariables::class, Bootstrap\LoadConfiguration::class]);
config([
    'auth' => ['defaults' => ['guard' => 'web'], 'guards' => ['web' => ['driver' => 'session', 'provider' => 'users']]],
    'auth.providers.users' => ['driver' => 'eloquent', 'model' => App\Models\User::class],
    'cache' => ['default' => 'array', 'stores' => ['array' => ['driver' => 'array']]],
    'database' => ['default' => 'sqlite', 'connections' => ['sqlite' => ['driver' => 'sqlite', 'database' => 'database.sqlite']]],
    'logging' => ['default' => 'stderr', 'channels' => ['stderr' => ['driver' => 'errorlog']]],
    'queue' => ['default' => 'database', 'connections' => ['database' => ['driver' => 'database', 'table' => 'jobs', 'queue' => 'default']]],
    'session' => ['driver' => 'array', 'cookie' => 'session', 'lifetime' => 1],
]);
Illuminate\Support\Facades\Facade::setFacadeApplication($app);
class_alias(Illuminate\Support\Facades\Route::class, 'Route');
foreach (['Auth', 'Bus', 'Cache', 'Cookie', 'Database', 'Filesystem', 'Queue', 'Session'] as $part) {
    $app->register("Illuminate\\$part\\{$part}ServiceProvider");
}
$app->register(Illuminate\Hashing\HashServiceProvider::class);
$app->boot();
Route::aliasMiddleware('auth', Illuminate\Auth\Middleware\Authenticate::class);
require 'routes/web.php';

// Runs the jobs that are due, as `php artisan queue:work --stop-when-empty` does.
function work(): void
{
    while (database()->table('jobs')->where('available_at', '<=', now()->timestamp)->exists()) {
        app('queue.worker')->runNextJob('database', 'default', new Illuminate\Queue\WorkerOptions(sleep: 0));
    }
}

function database(): Illuminate\Database\Connection
{
    return app('db.connection');
}

eval($argv[1]);
